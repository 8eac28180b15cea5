"""The methods that choose what to take away. Each returns places, best first."""

import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from netcascade._base.streams import substream
from netcascade.influence.blocking.removals import NodeRemoval, Places, Removal
from netcascade.model import kernels
from netcascade.runner import Runner
from netcascade.runner.progress import progress_bar
from netcascade.runner.summaries import Tally

_WORK = 2 * 10**8  # nodes and arcs crossed for all picks, by default
_FEWEST_SAMPLES, _MOST_SAMPLES = 32, 10_000  # for each pick, by default
_COMPARING_WORK, _FEWEST_TO_COMPARE = 5 * 10**7, 256
_SMALL_RING = 4  # times the budget: so many first steps from the initiators are worth closing
_SMALL_PROBLEM = 10**6  # nodes and arcs, times the budget
_THINNING = 0.25  # of the nodes that could still be immune

NOTHING: Places = np.zeros(0, np.intp)


@dataclass(frozen=True, eq=False)
class BlockingProblem:
    """A `budget` of places to choose, with a seed other than that which judges the choice."""

    removal: Removal
    budget: int
    samples: int | None
    seed: int
    runner: Runner

    @cached_property
    def shuffled(self) -> Places:
        """The candidates in the random order that decides between equals."""
        return np.random.default_rng(self.seed).permutation(self.removal.candidates)

    @cached_property
    def by_degree(self) -> Places:
        """The candidates by falling degree."""
        return self.shuffled[np.argsort(-self.removal.degree[self.shuffled], kind="stable")]

    @cached_property
    def near_first(self) -> Places:
        """The same, but with the first steps from the initiators before all others."""
        return self.by_degree[np.argsort(~self.removal.is_near[self.by_degree], kind="stable")]


def random(problem: BlockingProblem) -> Places:
    """Take any."""
    return problem.shuffled[: problem.budget]


def degree(problem: BlockingProblem) -> Places:
    """Take the highest degrees."""
    return problem.by_degree[: problem.budget]


def greedy(problem: BlockingProblem) -> Places:
    """Keep taking what saves most adopters. A saving can grow, so each pick prices all anew."""
    return _add_greedy_picks(problem, NOTHING, problem.near_first, problem.budget, "greedy")


def auto(problem: BlockingProblem) -> Places:
    """Let greedy picks compete with sets whose members pay only together."""
    removal, budget = problem.removal, problem.budget
    sets = [greedy(problem), degree(problem)]
    ring = problem.near_first[removal.is_near[problem.near_first]]
    if 0 < len(ring) <= budget:
        sets.append(problem.near_first[:budget])
    elif 0 < len(ring) <= _SMALL_RING * budget:
        sets.append(
            _swap_each(problem, _add_greedy_picks(problem, NOTHING, ring, budget, "ring"), "ring")
        )
    if removal.scenario.size * budget <= _SMALL_PROBLEM:
        sets.append(_swap_each(problem, greedy(_with_random_immunity(problem)), "thinned"))
    return _best_set(problem, sets)


def _with_random_immunity(problem: BlockingProblem) -> BlockingProblem:
    """Make more nodes immune at random. Then each of two ways is sometimes the only one."""
    removal, scenario = copy.copy(problem.removal), problem.removal.scenario
    spare = removal.spare - problem.budget * isinstance(removal, NodeRemoval)
    fraction = scenario.rule.immune_fraction + int(_THINNING * spare) / scenario.graph.n
    removal.scenario = replace(scenario, rule=replace(scenario.rule, immune_fraction=fraction))
    return replace(problem, removal=removal)


def _swap_each(problem: BlockingProblem, chosen: Places, stage: str) -> Places:
    """Swap each pick, last first, for the best that there is beside the others."""
    for place in reversed(range(len(chosen))):
        others, own_first = np.delete(chosen, place), pd.unique(np.r_[chosen, problem.near_first])
        chosen[place] = _add_greedy_picks(
            problem, others, own_first, len(chosen), f"{stage} {place}"
        )[-1]
    return chosen


def _add_greedy_picks(
    problem: BlockingProblem, chosen: Places, candidates: Places, size: int, stage: str
) -> Places:
    """Add greedy picks, each from fresh samples. Of equals, the first candidate wins."""
    removal, left, work = problem.removal, candidates[~np.isin(candidates, chosen)], None
    runner = problem.runner.quiet()
    with progress_bar(size, problem.runner.progress, "blocker", len(chosen)) as bar:
        while len(chosen) < size:
            seed = substream(problem.seed, stage, len(chosen))
            kernel = removal.savings(replace(removal.without(chosen), seed=seed), left)
            samples = 1
            if not removal.is_fixed:
                if work is None:
                    pilot = min(_FEWEST_SAMPLES, problem.samples or _FEWEST_SAMPLES)
                    work = runner.run(kernel.job(pilot))[0]["work"].values[0] / pilot
                affordable = int(_WORK / (problem.budget * work))
                samples = problem.samples or min(max(affordable, _FEWEST_SAMPLES), _MOST_SAMPLES)
                kernel = kernel._replace(cost=work)
            (total,) = runner.run(kernel.job(samples))
            best, work = total["saved"].values.argmax(), total["work"].values[0] / samples
            chosen, left = np.append(chosen, left[best]), np.delete(left, best)
            bar.update()
    return chosen


def _best_set(problem: BlockingProblem, sets: list[Places]) -> Places:
    """Measure sets on common replicates that none of them was fitted to."""
    removal, seed = problem.removal, substream(problem.seed, "comparing")
    affordable = min(_COMPARING_WORK // removal.scenario.size, _MOST_SAMPLES)
    samples = 1 if removal.is_fixed else problem.samples or max(affordable, _FEWEST_TO_COMPARE)
    counts = np.array([removal.count], np.int32)
    jobs = [
        kernels.final_sizes(replace(removal.without(places), seed=seed), counts)
        .then(lambda _, sizes: {"adopters": Tally.of(sizes.ravel())})
        .job(samples)
        for places in sets
    ]
    totals = problem.runner.quiet().run(*jobs)
    return sets[int(np.argmin([total["adopters"].mean for total in totals]))]
