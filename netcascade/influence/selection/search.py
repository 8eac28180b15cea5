"""The search for a small target set: short annealing chains, whose sets are crossed.

Long annealing gains little, because each part of a graph freezes early into one of many states.
But each chain is lucky in other parts, and crossing collects the luck of all. So the search goes
in rounds, each of which leaves a result: chains run, their sets are crossed in pairs until one is
left, and that is crossed with the best so far.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import count

import numpy as np
from numpy.typing import NDArray

from netcascade._kernels import annealing, targets
from netcascade.graph.nodes import Vertices
from netcascade.influence.selection.annealing_graph import AnnealingGraph
from netcascade.model.compiled import Model
from netcascade.model.initiators import mask_of
from netcascade.ranking.choice import Choice
from netcascade.runner import (
    Flag,
    Job,
    new_flag,
    worker_count,
)
from netcascade.runner.summaries import Records, Summary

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
        What each node needs beyond what the active bring about, in neighbours or units of weight.
    undecided, eligible
        The masks of the nodes that need somebody, and of those that may be initiators.
    allowance, deadline
        When to give up on pruning or crossing: after so many nodes and arcs, or at this moment of
        `time.monotonic`. Near a tipping point each trial is a whole cascade, so without an
        allowance the work would grow with the square of the graph.
    best
        Holds the smallest set that was made in this process, for when the user will not wait.
    """

    model: Model
    adopters: int
    missing: NDArray[np.int64]
    undecided: NDArray[np.bool_]
    eligible: NDArray[np.bool_]
    allowance: float
    deadline: float
    best: list[Vertices] = field(default_factory=list)

    @classmethod
    def of(cls, choice: Choice, adopters: int, deadline: float = math.inf) -> "Goal":
        """Set a goal under known thresholds."""
        scenario = choice.scenario
        missing = targets.missing(scenario.model, new_flag())
        undecided, allowance = (
            ~scenario.immune & (missing > 0),
            max(_PRUNING * scenario.size, _LEAST_PRUNING),
        )
        eligible = undecided & mask_of(choice.candidates, scenario.graph.n)
        return cls(scenario.model, adopters, missing, undecided, eligible, allowance, deadline)

    @cached_property
    def resistance(self) -> NDArray[np.floating]:
        """What is missing, in average neighbours. Those who need least are the first to go."""
        unit = 1.0 if self.model.weights is None else self.model.adjacency.degree / 2**60
        return self.missing * unit

    def completed(self, order: Vertices, cancelled: Flag) -> Vertices:
        """Take those of all eligible nodes who have not adopted by their turn, and prune."""
        members = targets.fill(self.model, order[self.eligible[order]], self.adopters, cancelled)
        return self.pruned(members[::-1], cancelled)

    def pruned(self, members: Vertices, cancelled: Flag) -> Vertices:
        """Drop the members that a target set can spare."""
        members = members[np.argsort(self.resistance[members], kind="stable")]
        limits = self.allowance, self.deadline
        members = targets.prune(self.model, members, self.adopters, limits, cancelled)
        if all(len(members) < len(earlier) for earlier in self.best[-1:]):
            self.best.append(members)
        return members

    def annealed(
        self, graph: AnnealingGraph, sweeps: int, seconds: float, key: int, cancelled: Flag
    ) -> Vertices:
        """Run one chain."""
        may_stay_out = int((self.undecided | (self.missing <= 0)).sum()) - self.adopters
        places, lacking = annealing.anneal(graph, may_stay_out, sweeps, seconds, key, cancelled)
        order = np.lexsort((places, -self.resistance * lacking)).astype(np.int32)
        return self.completed(order, cancelled)

    def crossed(
        self, graph: AnnealingGraph, sets: list[Vertices], key: int, cancelled: Flag
    ) -> Vertices:
        """Improve the smaller of two sets with the other."""
        first, second = sorted(sets, key=len)
        limits = self.allowance, self.deadline
        blend = targets.cross(
            self.model, graph.adjacency, first, second, self.adopters, key, limits, cancelled
        )
        return self.pruned(blend, cancelled)


def improvements(
    choice: Choice, goal: Goal, best: Vertices, chains: int = CHAINS
) -> Iterator[Vertices]:
    """Yield the best target set after each round, until the deadline or until none is smaller."""
    if len(best) < 2:
        return
    choice, graph = choice.unsaved(), AnnealingGraph.of(goal.model, goal.missing, goal.undecided)
    workers, pace = worker_count(choice.runner.workers), math.inf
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
        goal = replace(goal, allowance=_TRIALS * sweeps * max(choice.scenario.size, _SMALL))
        key = partial(choice.key, "search", goal.adopters, number)
        sets = side_by_side(
            choice,
            *(
                partial(goal.annealed, graph, sweeps, seconds, key(chain))
                for chain in range(turns * workers if timed else chains)
            ),
        )
        winner = _knockout(choice, goal, graph, sets, key("chains"))
        best = _knockout(choice, goal, graph, [winner, best], key("best"))
        if timed:
            pace = max(time.monotonic() - started, 1e-6) / (turns * sweeps)
        yield best


def _knockout(
    choice: Choice, goal: Goal, graph: AnnealingGraph, sets: list[Vertices], key: int
) -> Vertices:
    while len(sets) > 1 and time.monotonic() < goal.deadline:
        pairs = [
            partial(goal.crossed, graph, sets[i : i + 2], choice.key(key, len(sets), i))
            for i in range(0, len(sets) - 1, 2)
        ]
        sets = sets[2 * len(pairs) :] + side_by_side(choice, *pairs)
    return min(sets, key=len)


def side_by_side(choice: Choice, *searches: Callable[[Flag], Vertices]) -> list[Vertices]:
    """Make calls that each return vertices, on the workers and within reach of Ctrl-C."""
    jobs = [Job(partial(_vertices, search), 1, 1, 1) for search in searches]
    return [total["found"]["vertex"] for total in choice.run(*jobs)]


def _vertices(search: Callable[[Flag], Vertices], block: range, cancelled: Flag) -> Summary:
    return {"found": Records(vertex=search(cancelled))}
