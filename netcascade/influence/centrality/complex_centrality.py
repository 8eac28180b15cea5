"""Complex centrality: how far a contagion that needs reinforcement travels from each node."""

from dataclasses import replace

import pandas as pd

from netcascade._base.arguments import FilePath
from netcascade._base.array_types import Floats
from netcascade._base.streams import Rng
from netcascade.graph.nodes import Nodes, Vertices, chosen_vertices
from netcascade.graph.prepared import GraphLike
from netcascade.model.rule import Rule
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import ThresholdsLike
from netcascade.ranking.centralities import DRAWS, complex_plan
from netcascade.runner import Plan, Workers, analysis
from netcascade.runner.loop import Runner
from netcascade.runner.progress import Meter
from netcascade.simulation.experiment import Design

_ADVICE = (
    "For complex_centrality, each node needs a cascade and a search of its own, which is slow "
    "where many are large. Name some nodes=, or ask for fewer replicates=."
)


@analysis
def complex_centrality(
    graph: GraphLike,
    thresholds: ThresholdsLike,
    *,
    nodes: Nodes | None = None,
    rule: Rule | None = None,
    replicates: int = DRAWS,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
) -> pd.Series:
    """Return the mean length of each node's complex paths, after Guilbeault and Centola (2021).

    A node starts with one fewer of its neighbours than it needs, drawn at random, or with all if
    it has fewer. Its distances to all adopters, within their subgraph, are summed and divided by
    the number of nodes. The result is the mean of that over the draws.

    The authors' script differs: it rounds needs to the nearest integer, also counts nodes one step
    beyond the adopters, and rescales to [0, 1].

    Parameters
    ----------
    graph
        A graph. In a directed one, neighbours and distances are along the arcs out.
    thresholds
        One form of thresholds.
    nodes
        The nodes to measure; by default all. Each may cost a search of the whole graph.
    rule
        Immune nodes have a missing value, and start with nobody. Weights are refused.
    replicates
        The draws for each node. Under fixed thresholds none is drawn twice, so the value is exact
        for a node that has at most so many.
    rng, workers, progress, checkpoint
        As in `sweep`.

    Examples
    --------
    >>> nc.complex_centrality(ig.Graph.Famous("Zachary"), nc.Count(2)).nlargest(1)
    node
    12    2.235294
    Name: complex_centrality, dtype: float64
    """
    design = Design(
        rule=rule,
        replicates=replicates,
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
    )
    scenario = design.experiment(graph, thresholds).scenario
    vertices = chosen_vertices(scenario.graph, nodes, "nodes")
    index = scenario.graph.index if nodes is None else scenario.graph.index[vertices]
    plan = plan_with_advice(scenario, vertices, design.replicates)
    return design.runner.execute(
        plan.then(lambda x: pd.Series(x, index, name="complex_centrality"))
    )


def plan_with_advice(scenario: Scenario, vertices: Vertices, replicates: int) -> Plan[Floats]:
    """Plan the complex centrality of some vertices, with a warning if that turns out slow."""
    plan = complex_plan(scenario, vertices, replicates)
    return replace(plan, jobs=[replace(job, meter=Meter(_ADVICE)) for job in plan.jobs])
