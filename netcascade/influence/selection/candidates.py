"""From a call that chooses initiators to what its method is asked."""

from dataclasses import replace

from netcascade._base.streams import substream
from netcascade.graph.nodes import Nodes
from netcascade.model.initiators import Seeding, chosen_vertices
from netcascade.ranking.choice import Choice
from netcascade.simulation.experiment import Experiment


def choice_in(experiment: Experiment, candidates: Nodes | None) -> Choice:
    """Choose with a seed of its own, so that the call's replicates can judge the choice fairly."""
    scenario, seed = experiment.scenario, substream(experiment.seed, "choosing")
    seeding = Seeding.shuffled(chosen_vertices(scenario.graph, candidates, "candidates"))
    choice = Choice.of(replace(scenario, seeding=seeding, seed=seed), seed)
    return replace(choice, runner=experiment.runner)
