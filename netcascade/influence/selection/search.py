"""The search for a small target set: short annealing chains, whose sets are crossed.

Long annealing gains little, because each part of a graph freezes early into one of many states.
But each chain is lucky in other parts, and crossing collects the luck of all. So the search goes
in rounds, each of which leaves a result: chains run, their sets are crossed in pairs until one is
left, and that is crossed with the best so far.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count

import numpy as np
from numpy.typing import NDArray

from netcascade._kernels import annealing, targets
from netcascade.influence.selection.annealing_graph import Ties
from netcascade.influence.selection.problem import Problem
from netcascade.model.compiled import Model
from netcascade.ranking.choice import Vertices
from netcascade.runner import Flag, worker_count

CHAINS = 16
_SHORTEST = 32  # sweeps of a chain
_LONGEST = 2**12
_TRIALS = 4  # cascades for each sweep, which take about as long as it does
_SMALL = 10**4  # nodes and arcs; a smaller graph is allowed the work of this one
_PRUNING, _LEAST_PRUNING = 50, 2 * 10**8  # of the first set: cascades, or else nodes and arcs
_ANNEALING_SHARE = 0.6  # of the time that is left, which leaves the rest for pruning and crossing


@dataclass(frozen=True, eq=False)
class Goal:
    """A number of adopters to reach, and the ways to make sets that reach it.

    Attributes
    ----------
    missing
        What each node needs. Those who need least are the first to be dropped from a set.
    undecided
        The mask of the nodes that may be initiators.
    allowance, deadline
        When to give up on pruning or crossing: after so many nodes and arcs, or at this moment of
        `time.monotonic`. Near a tipping point each trial is a whole cascade, so without an
        allowance the work would grow with the square of the graph.
    best
        Holds the smallest set that was made in this process, for when the user will not wait.
    """

    model: Model
    adopters: int
    missing: NDArray[np.floating]
    undecided: NDArray[np.bool_]
    allowance: float
    deadline: float
    best: list[Vertices] = field(default_factory=list)

    @classmethod
    def of(cls, problem: Problem, adopters: int, deadline: float = math.inf) -> "Goal":
        """Set a goal under known thresholds."""
        unit = 1.0 if problem.model.weights is None else problem.graph.adjacency.degree / 2**60
        undecided = problem.able & (problem.missing > 0)
        allowance = max(_PRUNING * problem.size, _LEAST_PRUNING)
        return cls(problem.model, adopters, problem.missing * unit, undecided, allowance, deadline)

    def completed(self, order: Vertices, cancelled: Flag) -> Vertices:
        """Take those of all undecided nodes who have not adopted by their turn, and prune."""
        members = targets.fill(self.model, order, self.adopters, cancelled)
        return self.pruned(members[::-1], cancelled)

    def pruned(self, members: Vertices, cancelled: Flag) -> Vertices:
        """Drop the members that a target set can spare."""
        members = members[np.argsort(self.missing[members], kind="stable")]
        limits = self.allowance, self.deadline
        members = targets.prune(self.model, members, self.adopters, limits, cancelled)
        if all(len(members) < len(earlier) for earlier in self.best[-1:]):
            self.best.append(members)
        return members

    def annealed(
        self, ties: Ties, sweeps: int, seconds: float, key: int, cancelled: Flag
    ) -> Vertices:
        """Run one chain."""
        may_stay_out = int((self.undecided | (self.missing <= 0)).sum()) - self.adopters
        times, lacking = annealing.anneal(ties, may_stay_out, sweeps, seconds, key, cancelled)
        order = np.lexsort((times, -self.missing * lacking)).astype(np.int32)
        return self.completed(order[self.undecided[order]], cancelled)

    def crossed(self, ties: Ties, sets: list[Vertices], key: int, cancelled: Flag) -> Vertices:
        """Improve the smaller of two sets with the other."""
        first, second = sorted(sets, key=len)
        limits = self.allowance, self.deadline
        blend = targets.cross(
            self.model, ties.adjacency, first, second, self.adopters, key, limits, cancelled
        )
        return self.pruned(blend, cancelled)


def improvements(
    problem: Problem, goal: Goal, best: Vertices, chains: int = CHAINS
) -> Iterator[Vertices]:
    """Yield the best target set after each round, until the deadline or until none is smaller."""
    if len(best) < 2:
        return
    problem, ties = replace(problem, checkpoint=None), Ties.of(problem, goal.undecided)
    workers, pace = worker_count(problem.workers), math.inf
    for number in count(1):
        started = time.monotonic()
        if len(best) < 2 or started >= goal.deadline:
            return
        # Every other round is the shortest, every fourth twice as long, and so on. Each length
        # then gets the same time, and whichever suits the graph gets its turn.
        sweeps, turns, seconds = min(_SHORTEST * (number & -number), _LONGEST), 0, math.inf
        if timed := math.isfinite(goal.deadline):
            left = goal.deadline - started
            turns = max(min(int(left / (pace * sweeps)), chains // workers), 1)
            seconds = _ANNEALING_SHARE * left / turns
        goal = replace(goal, allowance=_TRIALS * sweeps * max(problem.size, _SMALL))
        key = partial(problem.key, "search", goal.adopters, number)
        sets = problem.side_by_side(
            *(
                partial(goal.annealed, ties, sweeps, seconds, key(chain))
                for chain in range(turns * workers if timed else chains)
            )
        )
        winner = _knockout(problem, goal, ties, sets, key("chains"))
        best = _knockout(problem, goal, ties, [winner, best], key("best"))
        if timed:
            pace = max(time.monotonic() - started, 1e-6) / (turns * sweeps)
        yield best


def _knockout(problem: Problem, goal: Goal, ties: Ties, sets: list[Vertices], key: int) -> Vertices:
    while len(sets) > 1 and time.monotonic() < goal.deadline:
        pairs = [
            partial(goal.crossed, ties, sets[i : i + 2], problem.key(key, len(sets), i))
            for i in range(0, len(sets) - 1, 2)
        ]
        sets = sets[2 * len(pairs) :] + problem.side_by_side(*pairs)
    return min(sets, key=len)
