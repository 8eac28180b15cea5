"""The methods that simulate cascades to choose: cascade centrality and greedy."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from netcascade._base.arguments import whole
from netcascade.graph.nodes import NOBODY, Vertices
from netcascade.influence.centrality.measures import measuring
from netcascade.model import kernels
from netcascade.model.initiators import Seeding
from netcascade.model.kernels import Kernel
from netcascade.model.scenario import Scenario
from netcascade.networks.grid import Network
from netcascade.ranking.choice import Choice
from netcascade.ranking.structure import degree
from netcascade.runner.progress import progress_bar
from netcascade.runner.summaries import Tally

_CROSSED = 5 * 10**7  # nodes and arcs in all samples, by default
_CHEAPER = 10  # is a replicate of cascade centrality under uniform thresholds, at least
_FIRST_BATCH = 32  # stale gains to renew at once, since each renewal runs the base cascades again


def sample_count(choice: Choice, samples: int | None) -> int:
    """Resolve ``samples=``: by default 10,000 on a small graph, falling to 200."""
    if samples is None:
        samples = min(max(_CROSSED // choice.scenario.size, 200), 10_000)
    samples = whole("samples", samples, 1)
    return 1 if choice.scenario.is_fixed else samples


def most_central(choice: Choice, *, samples: int | None = None) -> Vertices:
    """Take those with the largest cascades of their own (Lim, Ozdaglar and Teytelboym 2015)."""
    scenario = choice.scenario
    everyone = np.arange(scenario.graph.n, dtype=np.int32)
    seed = Network(scenario.graph, {}).seed(choice.key("centrality"))
    alone = replace(scenario, seeding=Seeding.shuffled(everyone), active=NOBODY, seed=seed)
    cheap = samples is None and kernels.has_forests(alone)
    count = sample_count(choice, samples) * (_CHEAPER if cheap else 1)
    (task,) = measuring(alone, ["cascade_centrality"], everyone, count)
    (total,) = choice.unsaved().runner.run(task.job)
    return choice.best_first(np.nan_to_num(total["cascade_centrality"].mean))


def greedy(choice: Choice, *, samples: int | None = None) -> Vertices:
    """Keep adding the node that adds most adopters (Kempe, Kleinberg and Tardos 2003).

    Where spread is submodular a gain can only fall, so only the highest are renewed. Among equal
    gains the higher degree wins, since it brings more neighbours closer to adopting.
    """
    count, chosen, reached = sample_count(choice, samples), NOBODY, 0.0
    left, lazy = choice.best_first(degree(choice)), _is_submodular(choice.scenario)
    gains = np.full(len(left), np.inf)
    with progress_bar(choice.count, choice.runner.progress, unit="initiator") as bar:
        while len(chosen) < choice.count and reached < choice.scenario.able_count:
            started, stale = (
                choice.after(chosen).scenario.starting(NOBODY),
                np.ones(len(left), bool),
            )
            batch = _FIRST_BATCH if lazy and len(chosen) else len(left)
            while stale[best := gains.argmax()]:
                due = np.flatnonzero(stale)
                due = due[np.argsort(-gains[due], kind="stable")[:batch]]
                (total,) = choice.run(_with_each(started, left[due]).job(count))
                gains[due] = np.nan_to_num(total["adopters"].mean) - reached
                stale[due], batch = False, 4 * batch
            chosen, reached = np.append(chosen, left[best]), reached + gains[best]
            left, gains = np.delete(left, best), np.delete(gains, best)
            bar.update()
    return chosen


def _is_submodular(scenario: Scenario) -> bool:
    """By a deadline concave chances are not enough, but spread along live arcs is a coverage."""
    shape = scenario.shape
    return shape.concave and (shape.has_live_arcs or not kernels.has_deadline(scenario))


def mean_adopters(
    choice: Choice, sets: list[Vertices], samples: int | None = None
) -> NDArray[np.float64]:
    """Measure sets of initiators, on common replicates that none of them was fitted to."""
    scenario, count = (
        replace(choice.scenario, seed=choice.key("comparing")),
        sample_count(choice, samples),
    )
    jobs = [
        kernels.final_sizes(scenario.starting(one), np.array([len(one)], np.int32))
        .then(lambda _, sizes: {"adopters": Tally.of(sizes.ravel())})
        .job(count)
        for one in sets
    ]
    return np.array([total["adopters"].mean for total in choice.run(*jobs)])


def _with_each(scenario: Scenario, vertices: Vertices) -> Kernel:
    """Tally the adopters with each vertex added, over the replicates in which it is not immune."""
    name = "cascade_centrality"
    request = kernels.Request((name,), 1, True, None, None)
    return kernels.outcomes(scenario, request, vertices, from_thresholds=True).then(
        lambda block, sums: {"adopters": Tally(len(block), *sums[name][:, vertices])}
    )
