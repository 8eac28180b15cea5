"""The methods that simulate cascades to choose: cascade centrality and greedy."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from netcascade._base.arguments import whole
from netcascade.graph.nodes import NOBODY, Vertices
from netcascade.influence.centrality.measures import measuring
from netcascade.influence.selection.greedy_runs import Picks, best_run
from netcascade.model import kernels
from netcascade.model.initiators import Seeding, mask_of
from netcascade.model.kernels import Kernel
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds.base import Floats
from netcascade.networks.grid import Network
from netcascade.ranking.choice import Choice
from netcascade.ranking.structure import degree
from netcascade.runner.progress import progress_bar
from netcascade.runner.summaries import Sum, Summary, Tally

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
    runner = choice.unsaved().runner
    if choice.value is not None:
        kernel = _value_of_each(alone, everyone, choice.value)
        (total,) = runner.run(kernel.job(sample_count(choice, samples)))
        return choice.afforded(choice.best_first(np.nan_to_num(total["gain"].mean)))
    cheap = samples is None and kernels.has_forests(alone)
    count = sample_count(choice, samples) * (_CHEAPER if cheap else 1)
    (task,) = measuring(alone, ["cascade_centrality"], everyone, count)
    (total,) = runner.run(task.job)
    return choice.afforded(choice.best_first(np.nan_to_num(total["cascade_centrality"].mean)))


def greedy(choice: Choice, *, samples: int | None = None) -> Vertices:
    """Keep adding the node that adds most adopters (Kempe, Kleinberg and Tardos 2003).

    Where spread is submodular a gain can only fall, so only the highest are renewed. Among equal
    gains the higher degree wins, since it brings more neighbours closer to adopting.
    """
    return best_run(choice, partial(_greedy_run, choice, sample_count(choice, samples))).vertices


def _greedy_run(choice: Choice, count: int, by_gain: float) -> Picks:
    """Make so many picks by their gain in `count` replicates, and the rest by gain over cost."""
    chosen, added, reached = NOBODY, np.zeros(0), 0.0
    left = choice.best_first(choice.per_cost(degree(choice)))
    gains, lazy = np.full(len(left), np.inf), _is_submodular(choice.scenario)
    everything = choice.values[~choice.scenario.immune].sum()
    with progress_bar(choice.count, choice.runner.progress, unit="initiator") as bar:
        while reached < everything:
            rest = choice.after(chosen)
            fits = choice.costs[left] <= rest.budget
            left, gains, stale = left[fits], gains[fits], np.ones(fits.sum(), bool)
            if not len(left):
                break
            started, before = rest.scenario.starting(NOBODY), reached
            price = 1 if len(chosen) < by_gain else choice.costs[left]
            batch = _FIRST_BATCH if lazy and len(chosen) else len(left)
            while stale[best := (gains / price).argmax()]:
                due = np.flatnonzero(stale)
                due = due[np.argsort(-(gains / price)[due], kind="stable")[:batch]]
                before, gains[due] = _gains(choice, started, left[due], count, reached)
                stale[due], batch = False, 4 * batch
            if lazy and not gains[best] and not choice.is_plain:
                break
            chosen, added = np.append(chosen, left[best]), np.append(added, gains[best])
            reached = before + gains[best]
            left, gains = np.delete(left, best), np.delete(gains, best)
            bar.update()
    # A pick that adds nothing may prepare a later one, but at the end it is a waste.
    useful = len(chosen) if choice.cost is None else len(np.trim_zeros(added, "b"))
    return Picks(chosen[:useful], added.sum())


def _gains(
    choice: Choice, started: Scenario, vertices: Vertices, count: int, reached: float
) -> tuple[float, Floats]:
    """Return what is reached, and what each vertex adds to it.

    Without costs, to take the former as it was last `reached` changes no order, and is cheaper.
    """
    if choice.is_plain:
        (total,) = choice.run(_with_each(started, vertices).job(count))
        return reached, np.nan_to_num(total["adopters"].mean) - reached
    (total,) = choice.run(_value_of_each(started, vertices, choice.values).job(count))
    return float(total["reached"].values[0] / count), np.nan_to_num(total["gain"].mean)


def _is_submodular(scenario: Scenario) -> bool:
    """By a deadline concave chances are not enough, but spread along live arcs is a coverage."""
    shape = scenario.shape
    return shape.concave and (shape.has_live_arcs or not kernels.has_deadline(scenario))


def mean_values(choice: Choice, sets: list[Vertices], samples: int | None = None) -> Floats:
    """Measure sets of initiators, on common replicates that none of them was fitted to."""
    scenario, count = (
        replace(choice.scenario, seed=choice.key("comparing")),
        sample_count(choice, samples),
    )
    if choice.value is None:
        jobs = [
            kernels.final_sizes(scenario.starting(one), np.array([len(one)], np.int32))
            .then(lambda _, sizes: {"adopters": Tally.of(sizes.ravel())})
            .job(count)
            for one in sets
        ]
        return np.array([total["adopters"].mean for total in choice.run(*jobs)])
    jobs = [
        kernels.following(scenario.starting(one), len(one))
        .then(partial(_value_in_all, choice.value, mask_of(one, scenario.graph.n)))
        .job(count)
        for one in sets
    ]
    return np.array([total["value"].values[0] / count for total in choice.run(*jobs)])


def _value_in_all(
    value: Floats, is_initiator: NDArray[np.bool_], block: range, sums: tuple[Floats, ...]
) -> Summary:
    adoptions = np.where(is_initiator, len(block), sums[0][0])
    return {"value": Sum((adoptions * value).sum(keepdims=True))}


def _with_each(scenario: Scenario, vertices: Vertices) -> Kernel:
    """Tally the adopters with each vertex added, over the replicates in which it is not immune."""
    name = "cascade_centrality"
    request = kernels.Request((name,), 1, True, None, None)
    return kernels.outcomes(scenario, request, vertices, from_thresholds=True).then(
        lambda block, sums: {"adopters": Tally(len(block), *sums[name][:, vertices])}
    )


def _value_of_each(scenario: Scenario, vertices: Vertices, value: Floats) -> Kernel:
    """Sum the value that is reached, and tally what each vertex adds where it is not immune."""
    request = kernels.Request(("cascade_centrality",), 1, True, None, None, value)

    def summarise(block: range, sums: dict[str, Floats]) -> Summary:
        able = sums["cascade_centrality"][1, vertices]
        gain = Tally(len(block), sums["value"][vertices], able, 0, 0, 0)  # for its mean alone
        return {"reached": Sum(sums["value"][-1:].copy()), "gain": gain}

    return kernels.outcomes(scenario, request, vertices).then(summarise)
