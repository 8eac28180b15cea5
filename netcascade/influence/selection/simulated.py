"""The methods that simulate cascades to choose: cascade centrality and greedy."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from netcascade._base.arguments import check_int
from netcascade._base.array_types import Floats
from netcascade.graph.nodes import NOBODY, Vertices, mask_of
from netcascade.influence.centrality.measures import measure_tasks
from netcascade.influence.selection.greedy_runs import Picks, best_run
from netcascade.model import kernels
from netcascade.model.initiators import Seeding
from netcascade.model.kernels import Kernel
from netcascade.model.scenario import Scenario
from netcascade.networks.network import Network
from netcascade.ranking.named import degree
from netcascade.ranking.problem import SelectionProblem
from netcascade.runner.progress import progress_bar
from netcascade.runner.summaries import Sum, Summary, Tally

_CROSSED = 5 * 10**7  # nodes and arcs in all samples, by default
_CHEAPER = 10  # is a replicate of cascade centrality under uniform thresholds, at least
_FIRST_BATCH = 32  # stale gains to renew at once, since each renewal runs the base cascades again


def sample_count(problem: SelectionProblem, samples: int | None) -> int:
    """Resolve ``samples=``: by default 10,000 on a small graph, falling to 200."""
    if samples is None:
        samples = min(max(_CROSSED // problem.scenario.size, 200), 10_000)
    samples = check_int("samples", samples, 1)
    return 1 if problem.scenario.is_fixed else samples


def most_central(problem: SelectionProblem, *, samples: int | None = None) -> Vertices:
    """Take those with the largest cascades of their own (Lim, Ozdaglar and Teytelboym 2015)."""
    scenario = problem.scenario
    everyone = np.arange(scenario.graph.n, dtype=np.int32)
    seed = Network(scenario.graph, {}).seed(problem.key("centrality"))
    alone = replace(scenario, seeding=Seeding.shuffled(everyone), active=NOBODY, seed=seed)
    runner = problem.unsaved().runner
    if problem.value is not None:
        kernel = _value_of_each(alone, everyone, problem.value)
        (total,) = runner.run(kernel.job(sample_count(problem, samples)))
        return problem.afforded(problem.best_first(np.nan_to_num(total["gain"].mean)))
    cheap = samples is None and kernels.has_forests(alone)
    count = sample_count(problem, samples) * (_CHEAPER if cheap else 1)
    (task,) = measure_tasks(alone, ["cascade_centrality"], everyone, count)
    (total,) = runner.run(task.job)
    return problem.afforded(problem.best_first(np.nan_to_num(total["cascade_centrality"].mean)))


def greedy(problem: SelectionProblem, *, samples: int | None = None) -> Vertices:
    """Keep adding the node that adds most adopters (Kempe, Kleinberg and Tardos 2003).

    Where spread is submodular a gain can only fall, so only the highest are renewed. Among equal
    gains the higher degree wins, since it brings more neighbours closer to adopting.
    """
    return best_run(problem, partial(_greedy_run, problem, sample_count(problem, samples))).vertices


def _greedy_run(problem: SelectionProblem, count: int, by_gain: float) -> Picks:
    """Make so many picks by their gain in `count` replicates, and the rest by gain over cost."""
    chosen, added, reached = NOBODY, np.zeros(0), 0.0
    left = problem.best_first(problem.per_cost(degree(problem)))
    gains, lazy = np.full(len(left), np.inf), _is_submodular(problem.scenario)
    everything = problem.values[~problem.scenario.immune].sum()
    with progress_bar(problem.count, problem.runner.progress, unit="initiator") as bar:
        while reached < everything:
            rest = problem.after(chosen)
            fits = problem.costs[left] <= rest.budget
            left, gains, stale = left[fits], gains[fits], np.ones(fits.sum(), bool)
            if not len(left):
                break
            started, before = rest.scenario.starting(NOBODY), reached
            price = 1 if len(chosen) < by_gain else problem.costs[left]
            batch = _FIRST_BATCH if lazy and len(chosen) else len(left)
            while stale[best := (gains / price).argmax()]:
                due = np.flatnonzero(stale)
                due = due[np.argsort(-(gains / price)[due], kind="stable")[:batch]]
                before, gains[due] = _gains(problem, started, left[due], count, reached)
                stale[due], batch = False, 4 * batch
            if lazy and not gains[best] and not problem.is_plain:
                break
            chosen, added = np.append(chosen, left[best]), np.append(added, gains[best])
            reached = before + gains[best]
            left, gains = np.delete(left, best), np.delete(gains, best)
            bar.update()
    # A pick that adds nothing may prepare a later one, but at the end it is a waste.
    useful = len(chosen) if problem.cost is None else len(np.trim_zeros(added, "b"))
    return Picks(chosen[:useful], added.sum())


def _gains(
    problem: SelectionProblem, started: Scenario, vertices: Vertices, count: int, reached: float
) -> tuple[float, Floats]:
    """Return what is reached, and what each vertex adds to it.

    Without costs, to take the former as it was last `reached` changes no order, and is cheaper.
    """
    if problem.is_plain:
        (total,) = problem.run(_adopters_with_each(started, vertices).job(count))
        return reached, np.nan_to_num(total["adopters"].mean) - reached
    (total,) = problem.run(_value_of_each(started, vertices, problem.values).job(count))
    return float(total["reached"].values[0] / count), np.nan_to_num(total["gain"].mean)


def _is_submodular(scenario: Scenario) -> bool:
    """By a deadline concave chances are not enough, but spread along live arcs is a coverage."""
    shape = scenario.shape
    return shape.concave and (shape.has_live_arcs or not kernels.has_deadline(scenario))


def mean_values(
    problem: SelectionProblem, sets: list[Vertices], samples: int | None = None
) -> Floats:
    """Measure sets of initiators, on common replicates that none of them was fitted to."""
    scenario, count = (
        replace(problem.scenario, seed=problem.key("comparing")),
        sample_count(problem, samples),
    )
    if problem.value is None:
        jobs = [
            kernels.final_sizes(scenario.starting(one), np.array([len(one)], np.int32))
            .then(lambda _, sizes: {"adopters": Tally.of(sizes.ravel())})
            .job(count)
            for one in sets
        ]
        return np.array([total["adopters"].mean for total in problem.run(*jobs)])
    jobs = [
        kernels.adoption_statistics(scenario.starting(one), len(one))
        .then(partial(_value_in_all, problem.value, mask_of(one, scenario.graph.n)))
        .job(count)
        for one in sets
    ]
    return np.array([total["value"].values[0] / count for total in problem.run(*jobs)])


def _value_in_all(
    value: Floats, is_initiator: NDArray[np.bool_], block: range, sums: tuple[Floats, ...]
) -> Summary:
    adoptions = np.where(is_initiator, len(block), sums[0][0])
    return {"value": Sum((adoptions * value).sum(keepdims=True))}


def _adopters_with_each(scenario: Scenario, vertices: Vertices) -> Kernel:
    """Tally the adopters with each vertex added, over the replicates in which it is not immune."""
    name = "cascade_centrality"
    request = kernels.OutcomeRequest((name,), 1, True, None, None)
    return kernels.outcomes(scenario, request, vertices, from_thresholds=True).then(
        lambda block, sums: {"adopters": Tally(len(block), *sums[name][:, vertices])}
    )


def _value_of_each(scenario: Scenario, vertices: Vertices, value: Floats) -> Kernel:
    """Sum the value that is reached, and tally what each vertex adds where it is not immune."""
    request = kernels.OutcomeRequest(("cascade_centrality",), 1, True, None, None, value)

    def summarise(block: range, sums: dict[str, Floats]) -> Summary:
        able = sums["cascade_centrality"][1, vertices]
        gain = Tally(len(block), sums["value"][vertices], able, 0, 0, 0)  # for its mean alone
        return {"reached": Sum(sums["value"][-1:].copy()), "gain": gain}

    return kernels.outcomes(scenario, request, vertices).then(summarise)
