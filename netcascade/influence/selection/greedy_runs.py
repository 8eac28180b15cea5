"""What the greedy methods share: their runs under costs, and lazy picks from an estimate."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from netcascade._base.array_types import Floats
from netcascade._kernels import greedy_picks
from netcascade.graph.nodes import Vertices, mask_of
from netcascade.ranking.problem import SelectionProblem, interruptibly
from netcascade.runner import Flag
from netcascade.runner.progress import progress_bar

_BY_GAIN = 0, 1, math.inf  # picks, in each run
GREEDY_RUNS = len(_BY_GAIN)
_TIE = 1e-12  # relative; gains that are added in another order round otherwise


class Picks(NamedTuple):
    """The vertices of a run in order, and their gains in all."""

    vertices: Vertices
    gain: float


class Estimate(Protocol):
    """What each vertex would add to those taken so far. Gains only fall."""

    gain: Floats

    def take(self, vertex: int, factor: Floats) -> None:
        """Lower the gains in place. The next picks are those of most gain times `factor`."""


def best_run(problem: SelectionProblem, run: Callable[[float], Picks]) -> Picks:
    """Return the best of the runs that make so many picks by gain, and the rest by gain over cost.

    By gain over cost alone, a cheap node can crowd out a dear one that is worth far more. But where
    spread is submodular, the better of that run and the best single node reaches (1 − 1/e) / 2 of
    the optimum (Khuller, Moss and Naor 1999). The other two runs start with that node.
    """
    if problem.cost is None:
        return run(math.inf)
    runs = list(map(run, _BY_GAIN))
    most = max(one.gain for one in runs)
    equals = (one for one in runs if one.gain >= most * (1 - _TIE))
    return min(equals, key=lambda one: problem.spent(one.vertices))


def lazy_greedy(
    problem: SelectionProblem, start: Callable[[Flag], Estimate], negligible: float
) -> Picks:
    """Pick from estimates that `start` makes, until the budget is spent or gains are negligible."""
    eligible = mask_of(problem.candidates, problem.scenario.graph.n).astype(float)

    def run(by_gain: float, cancelled: Flag) -> Picks:
        chosen: list[int] = []
        with progress_bar(problem.count, problem.runner.progress, unit="initiator") as bar:
            estimate, total = start(cancelled), 0.0
            for factor, most in (eligible.copy(), by_gain), (problem.per_cost(eligible), math.inf):
                factor[chosen] = 0
                left = problem.budget - problem.spent(np.array(chosen, np.int32))
                for vertex in greedy_picks.picks(
                    estimate.gain, factor, problem.costs, left, problem.tie_order
                ):
                    if len(chosen) >= most or estimate.gain[vertex] <= negligible or cancelled[0]:
                        break
                    chosen.append(vertex)
                    total += estimate.gain[vertex]
                    if len(chosen) < problem.count:
                        estimate.take(vertex, factor)
                    bar.update()
        return Picks(np.array(chosen, np.int32), total)

    return best_run(problem, lambda by_gain: interruptibly(partial(run, by_gain)))
