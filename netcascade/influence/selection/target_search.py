"""The search for a small target set: short annealing chains, whose sets are crossed.

Long annealing gains little, because each part of a graph freezes early into one of many states.
But each chain is lucky in other parts, and crossing collects the luck of all. So the search goes
in rounds, each of which leaves a result: chains run, their sets are crossed in pairs until one is
left, and that is crossed with the best so far.

Annealing fails around hubs. There the cascade tips in one long avalanche, which needs thousands of
nodes in just the right order, and chains end with several times too many hubs out of place. So
before that last crossing, both sets swap members for other nodes of high degree, and each swap is
judged by its real cascade.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import count
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netcascade._kernels import annealing, targets
from netcascade.graph.adjacency import Adjacency
from netcascade.graph.nodes import Vertices, mask_of
from netcascade.model.compiled import Model
from netcascade.ranking.problem import SelectionProblem
from netcascade.runner import Flag, Job, new_flag, worker_count
from netcascade.runner.summaries import Records, Summary

_RESOLUTION = 16  # of weights. They only guide the search; the true ones judge what it finds.

CHAINS = 16
_SHORTEST = 32  # sweeps of a chain
_LONGEST = 2**12
_TRIALS = 4  # cascades for each sweep, which take about as long as it does
_SMALL = 10**4  # nodes and arcs; a smaller graph is allowed the work of this one
_PRUNING, _LEAST_PRUNING = 50, 2 * 10**8  # of the first set: cascades, or else nodes and arcs
_ANNEALING_SHARE = 0.6  # of the time that is left, which leaves the rest for crossing and swapping
_RIVALS = 2  # nodes of highest degree that may be swapped in, for each member
_SWAP_TEMPERATURE = 0.1  # as a share of the members' median degree
_AVALANCHE = 0.05  # the least share of the adopters that a member must bring to count as tipping


class AnnealingGraph(NamedTuple):
    """Influence in small whole numbers, of which an average neighbour has `resolution`.

    Attributes
    ----------
    adjacency
        Undirected. A node that is active or immune has no edges, and no need.
    gives, gets
        For each arc u → v of that, the influence of u on v, and that of v on u.
    """

    adjacency: Adjacency
    gives: NDArray[np.int32]
    gets: NDArray[np.int32]
    need: NDArray[np.int32]
    resolution: int

    @classmethod
    def of(cls, model: Model, missing: NDArray[np.int64], undecided: NDArray[np.bool_]) -> Self:
        """Compile the edges among some nodes, which each still need what is `missing`."""
        graph, weights = model.adjacency, model.weights
        if weights is None:
            resolution, need, influence = 1, missing, np.ones(graph.arcs, np.int32)
        else:
            resolution, scale = _RESOLUTION, graph.degree * (_RESOLUTION / 2**60)
            need = np.ceil(missing * scale - 1e-6).astype(np.int64).clip(1)
            influence = np.rint(weights.units[:-1] * scale[graph.targets]).astype(np.int32)
        influence *= np.repeat(undecided, np.diff(graph.offsets)) & undecided[graph.targets]
        need = np.minimum(need, graph.degree.astype(np.int64) * resolution + 1) * undecided

        # One sum of sparse matrices lines both directions up, each in its half of a number.
        arrays = influence.astype(np.int64), graph.targets, graph.offsets
        matrix = sparse.csr_array(arrays, shape=(graph.n, graph.n))
        both = matrix + matrix.T * 2**32
        adjacency = Adjacency(both.indptr.astype(np.int64), both.indices.astype(np.int32), False)
        gives, gets = both.data.astype(np.int32), (both.data >> 32).astype(np.int32)
        return cls(adjacency, gives, gets, need.astype(np.int32), resolution)


@dataclass(frozen=True, eq=False)
class Goal:
    """A number of adopters to reach, and the ways to make sets that reach it.

    Attributes
    ----------
    missing
        What each node needs beyond what the active bring about, in neighbours or units of weight.
    undecided, eligible
        The masks of the nodes that need somebody, and of those that may be initiators.
    tie_order
        As in `SelectionProblem`.
    allowance, deadline
        When to give up on pruning, crossing or swapping: after so many nodes and arcs, or at this
        moment of `time.monotonic`. Near a tipping point each trial is a whole cascade, so without
        an allowance the work would grow with the square of the graph.
    best
        Holds the smallest set that was made in this process, for when the user will not wait.
    """

    model: Model
    adopters: int
    missing: NDArray[np.int64]
    undecided: NDArray[np.bool_]
    eligible: NDArray[np.bool_]
    tie_order: Vertices
    allowance: float
    deadline: float
    best: list[Vertices] = field(default_factory=list)

    @classmethod
    def of(cls, problem: SelectionProblem, adopters: int, deadline: float = math.inf) -> "Goal":
        """Set a goal under known thresholds."""
        scenario = problem.scenario
        missing = targets.missing(scenario.model, new_flag())
        undecided, allowance = (
            ~scenario.immune & (missing > 0),
            max(_PRUNING * scenario.size, _LEAST_PRUNING),
        )
        eligible = undecided & mask_of(problem.candidates, scenario.graph.n)
        model, tie_order = scenario.model, problem.tie_order
        return cls(model, adopters, missing, undecided, eligible, tie_order, allowance, deadline)

    @cached_property
    def resistance(self) -> NDArray[np.floating]:
        """What is missing, in average neighbours. Those who need least are the first to go."""
        unit = 1.0 if self.model.weights is None else self.model.adjacency.degree / 2**60
        return self.missing * unit

    @cached_property
    def degree(self) -> NDArray[np.int64]:
        """The number of nodes that each node influences."""
        return np.diff(self.model.adjacency.offsets)

    @cached_property
    def ranked(self) -> Vertices:
        """The eligible nodes, by falling degree."""
        order = np.lexsort((self.tie_order, -self.degree)).astype(np.int32)
        return order[self.eligible[order]]

    def completed(self, first: Vertices, cancelled: Flag) -> Vertices:
        """Take some nodes and then the highest degrees, if eligible and not yet active; prune."""
        order = np.append(first[self.eligible[first]], self.ranked)
        members = order[targets.gains(self.model, order, self.adopters, cancelled) > 0]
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
        """Run one chain. It ignores who is eligible, since `completed` does as well afterwards."""
        may_stay_out = int((self.undecided | (self.missing <= 0)).sum()) - self.adopters
        places, lacking = annealing.anneal(graph, may_stay_out, sweeps, seconds, key, cancelled)
        order = np.lexsort((places, -self.resistance)).astype(np.int32)
        return self.completed(order[lacking[order]], cancelled)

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

    def swapped(self, members: Vertices, key: int, cancelled: Flag) -> Vertices:
        """Look for a smaller set near this one."""
        members = self.ranked[np.isin(self.ranked, members)]
        count, adopters = self._tipping(members, cancelled)
        core, rivals = members[:count], self.ranked[: _RIVALS * count]
        temperature = _SWAP_TEMPERATURE * np.median(self.degree[core])
        limits = self.allowance, self.deadline
        core = targets.swap(self.model, core, rivals, temperature, adopters, key, limits, cancelled)
        return min(self.completed(np.append(core, members[count:]), cancelled), members, key=len)

    def _tipping(self, members: Vertices, cancelled: Flag) -> tuple[int, int]:
        """Count the first members who tip the cascade, and the adopters that show it has tipped.

        Later members only convert what the avalanche leaves out. Before it they look useless, so
        swaps would lose them. If there is no avalanche, this gives all members and the whole goal.
        """
        gains = targets.gains(self.model, members, len(self.missing), cancelled)
        later = gains.sum() - gains.cumsum()
        tipping = np.flatnonzero(gains > np.maximum(later, _AVALANCHE * self.adopters))
        if not len(tipping):
            return len(members), self.adopters
        last = tipping[-1]
        halfway = (self.missing <= 0).sum() + gains[: last + 1].sum() - gains[last] // 2
        return int(last) + 1, min(int(halfway), self.adopters)


def improvements(
    problem: SelectionProblem, goal: Goal, best: Vertices, chains: int = CHAINS
) -> Iterator[Vertices]:
    """Yield the best target set after each round, until the deadline or until none is smaller."""
    if len(best) < 2:
        return
    problem, graph = problem.unsaved(), AnnealingGraph.of(goal.model, goal.missing, goal.undecided)
    workers, pace = worker_count(problem.runner.workers), math.inf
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
        goal = replace(goal, allowance=_TRIALS * sweeps * max(problem.scenario.size, _SMALL))
        key = partial(problem.key, "search", goal.adopters, number)
        sets = run_searches(
            problem,
            *(
                partial(goal.annealed, graph, sweeps, seconds, key(chain))
                for chain in range(turns * workers if timed else chains)
            ),
        )
        winner = _knockout(problem, goal, graph, sets, key("chains"))
        # A cascade for each sweep of the chains, which makes swaps a small part of the round.
        swapping = replace(goal, allowance=min(len(sets), chains) * sweeps * problem.scenario.size)
        sets = run_searches(
            problem,
            partial(swapping.swapped, winner, key("swap winner")),
            partial(swapping.swapped, best, key("swap best")),
        )
        best = _knockout(problem, goal, graph, sets, key("best"))
        if timed:
            pace = max(time.monotonic() - started, 1e-6) / (turns * sweeps)
        yield best


def _knockout(
    problem: SelectionProblem, goal: Goal, graph: AnnealingGraph, sets: list[Vertices], key: int
) -> Vertices:
    while len(sets) > 1 and time.monotonic() < goal.deadline:
        pairs = [
            partial(goal.crossed, graph, sets[i : i + 2], problem.key(key, len(sets), i))
            for i in range(0, len(sets) - 1, 2)
        ]
        sets = sets[2 * len(pairs) :] + run_searches(problem, *pairs)
    return min(sets, key=len)


def run_searches(
    problem: SelectionProblem, *searches: Callable[[Flag], Vertices]
) -> list[Vertices]:
    """Make calls that each return vertices, on the workers and within reach of Ctrl-C."""
    jobs = [Job(partial(_vertices, search), 1, 1, 1) for search in searches]
    return [total["found"]["vertex"] for total in problem.run(*jobs)]


def _vertices(search: Callable[[Flag], Vertices], block: range, cancelled: Flag) -> Summary:
    return {"found": Records(vertex=search(cancelled))}
