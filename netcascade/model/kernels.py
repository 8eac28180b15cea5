"""The only place where a kernel is picked: for each question, the fastest that a scenario allows.

A kernel holds compiled arrays alone, and not the graph, so it is cheap to send to a worker.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netcascade._kernels import (
    addition,
    complex_paths,
    delays,
    dominators,
    followers,
    forests,
    lanes,
    leave_one_out,
    live_followers,
    nested_cascades,
    queue,
    shapley,
    timed_trials,
)
from netcascade.graph.groups import Groups
from netcascade.graph.nodes import Vertices
from netcascade.model.hub_sets import HubSets
from netcascade.model.options import DELAYING, IN_TABLE, WEIGHTED, refuse_unsupported
from netcascade.model.scenario import COMPILED, Scenario
from netcascade.runner import Flag, Job, block_size
from netcascade.runner.progress import Meter

# The options that each kind of kernel honours.
_IN_TIME = COMPILED | DELAYING | {"spontaneous", "noise", "steps"}
_TO_THE_END = COMPILED | DELAYING
_BY_DEADLINE = COMPILED | {"steps"}
_LANES = IN_TABLE | DELAYING | {"active", "cut"}
_LANES_IN_STEPS = IN_TABLE | {"active", "cut", "steps"}
_FORESTS = IN_TABLE | WEIGHTED | {"immune_fraction", "steps"}
_ALONG_LIVE_ARCS = _FORESTS | {"active"}

NODE_BYTES = 150  # for a kernel's state and a block's summary
_ARC_BYTES = 48  # the same, where arcs have a state


class Kernel(NamedTuple):
    """A function of a block of replicates, with what it takes to size that block.

    A replicate costs about as much as crossing `cost` nodes and arcs, and `width` of them run side
    by side. `memory` is the bytes that a block needs.
    """

    run: Callable[[range, Flag], Any]
    cost: float
    memory: int
    width: int = 1

    @classmethod
    def on(
        cls, scenario: Scenario, run: Callable[[range, Flag], Any], passes: float = 1
    ) -> "Kernel":
        """Describe a kernel whose replicates each cost so many `passes` over the graph."""
        return cls(run, passes * scenario.size, scenario.graph.n * NODE_BYTES)

    def then(self, step: Callable[[range, Any], Any], memory: int = 0) -> "Kernel":
        """Pass each block and its result on to a `step`, which needs some more `memory`."""
        run = self.run
        return self._replace(
            run=lambda block, cancelled: step(block, run(block, cancelled)),
            memory=self.memory + memory,
        )

    def job(self, replicates: int, most: int = 1024) -> Job:
        """Make the job of a kernel that gives summaries, with at `most` so many in a block."""
        block = block_size(self.cost, most=most, width=self.width)
        return Job(self.run, replicates, block, replicates, memory=self.memory)


class OutcomeRequest(NamedTuple):
    """What `outcomes` is to sum; ``cython_src/centrality/outcomes.pxd`` reads it."""

    measures: tuple[str, ...]
    least_global: int
    some_immune: bool
    groups: Groups | None
    rows: Groups | None
    value: NDArray[np.float64] | None = None


class Deadline(NamedTuple):
    """The last step, and the arcs into each node, for ``cython_src/centrality/deadline.pxd``."""

    steps: int
    offsets: NDArray[np.int64]
    sources: NDArray[np.int32]
    units: NDArray[np.int64] | None


def has_deadline(scenario: Scenario) -> bool:
    """Tell whether time can run out. No synchronous cascade has more steps than nodes."""
    return scenario.timing.horizon < scenario.graph.n


def _deadline(scenario: Scenario) -> Deadline | None:
    """Describe any deadline, for the kernels that add initiators to a cascade."""
    honoured = _TO_THE_END if scenario.timing.steps is None else _BY_DEADLINE
    refuse_unsupported("Adding initiators one by one", scenario.options, honoured)
    if not has_deadline(scenario):
        return None
    model, units = scenario.model, None
    if model.weights is not None:
        units = np.append(
            model.weights.units[np.argsort(model.adjacency.targets, kind="stable")], 0
        )
    return Deadline(int(scenario.timing.horizon), *scenario.influencers[:2], units)


def _is_honoured(scenario: Scenario, honoured: set[str]) -> bool:
    return honoured.issuperset(scenario.options)


def _require_timed(scenario: Scenario) -> Scenario:
    refuse_unsupported("A simulation", scenario.options, _IN_TIME)
    return scenario


def _require_timeless(scenario: Scenario) -> Scenario:
    refuse_unsupported("Adding initiators one by one", scenario.options, _TO_THE_END)
    return scenario


def final_sizes(scenario: Scenario, counts: NDArray[np.int32]) -> Kernel:
    """Count the adopters by replicate, count of initiators and group."""
    model, groups, timing = _require_timed(scenario).model, scenario.groups, scenario.timing
    ascending, places = _ascending(counts)
    is_timed = not _is_honoured(scenario, _TO_THE_END)
    has_lanes = _is_honoured(scenario, _LANES_IN_STEPS if is_timed else _LANES)
    # Addition costs the same for any number of counts; the queue, like lanes, runs once for each.
    lanes_cost = _lanes_cost(scenario, 2 if is_timed else len(ascending))

    def run(block: range, cancelled: Flag) -> NDArray[np.int32]:
        arguments = model, block, ascending, groups, cancelled
        if has_lanes and _fills_lanes(block, lanes_cost):
            return lanes.sizes(*arguments, timing.horizon)[:, places]
        sizes = queue.sizes(*arguments, timing) if is_timed else addition.sizes(*arguments)
        return sizes[:, places]

    passes = len(ascending) if is_timed else 1
    if has_lanes and lanes_cost < lanes.WIDTH:
        return Kernel.on(scenario, run, passes / 8)._replace(width=lanes.WIDTH)
    return Kernel.on(scenario, run, passes)


def _ascending(counts: NDArray[np.int32]) -> tuple[NDArray[np.int32], NDArray[np.intp] | slice]:
    """Return the distinct counts, and the places of all among them. A whole curve needs no sort."""
    if (counts[:-1] < counts[1:]).all():
        return np.ascontiguousarray(counts), slice(None)
    return np.unique(counts, return_inverse=True)


def _lanes_cost(scenario: Scenario, cascades: int) -> int:
    """Return how many plain replicates take as long as all lanes do for so many cascades each."""
    return 4 + 4 * cascades * lanes.countdown_width(scenario.graph.adjacency)


def _fills_lanes(block: range, cost: int) -> bool:
    """Tell whether lanes pay for a block. They cost the same whether or not all are in use."""
    return -(-len(block) // lanes.WIDTH) * cost < len(block)


def history(
    scenario: Scenario, count: int, cancelled: Flag
) -> tuple[Vertices, NDArray[np.float64]]:
    """Return the adopters of the first replicate in order of adoption, and their times."""
    return queue.cascade(_require_timed(scenario).model, 0, count, scenario.timing, cancelled)


def steps_to(scenario: Scenario, counts: NDArray[np.int32], goal: int) -> Kernel:
    """Find the first step with so many adopters, or infinity, by replicate and count."""
    run = partial(queue.steps_to, _require_timed(scenario).model, counts, goal, scenario.timing)
    return Kernel.on(scenario, run, len(counts))


def adoptions(scenario: Scenario, counts: NDArray[np.int32]) -> Kernel:
    """Count the adopters at each step in each group: a list by count, of lists by replicate."""
    model, groups, timing = _require_timed(scenario).model, scenario.groups, scenario.timing

    def run(block: range, cancelled: Flag) -> list[list[NDArray[np.int32]]]:
        return [queue.adoptions(model, block, c, timing, groups, cancelled) for c in counts]

    return Kernel.on(scenario, run, len(counts))


def additions(scenario: Scenario) -> Kernel:
    """Add all who may start, one by one, as ``addition.response`` describes."""
    return Kernel.on(scenario, partial(addition.response, _require_timeless(scenario).model))


def marginal_gains(scenario: Scenario, pools: Groups | None) -> Kernel:
    """Sum the adopters that each node adds when initiators come one by one, in random order."""
    deadline, model = _deadline(scenario), scenario.model
    return Kernel.on(
        scenario,
        lambda block, cancelled: shapley.marginal_gains(model, block, pools, cancelled, deadline),
        8 if deadline else 2,
    )


def follows_live_arcs(scenario: Scenario) -> bool:
    """Tell whether `adoption_statistics` draws live arcs, unlike `final_sizes`."""
    model = scenario.model
    return bool(
        model.seeding.given
        and _is_honoured(scenario, _ALONG_LIVE_ARCS)
        and not (model.is_fixed or model.draws_immune)
        and scenario.shape.linear.all()
    )


def adoption_statistics(scenario: Scenario, count: int, *, pooled: bool = False) -> Kernel:
    """Sum whether and when each node adopts, as ``followers.follow`` describes."""
    model, groups = _require_timed(scenario).model, scenario.groups
    if follows_live_arcs(scenario):
        started = np.union1d(model.active, model.seeding.pool)
        arguments = scenario.live_arcs, started, model.seed, scenario.timing.horizon, groups
        kernel = Kernel.on(scenario, partial(live_followers.follow, model.adjacency, *arguments))
        return kernel._replace(cost=4 * scenario.graph.n)
    one_by_one = partial(followers.follow, model, count, scenario.timing, groups, pooled)
    if pooled or not _is_honoured(scenario, _LANES_IN_STEPS):
        return Kernel.on(scenario, one_by_one)
    in_lanes = partial(lanes.follow, model, count, scenario.timing.horizon, groups)
    lanes_cost = _lanes_cost(scenario, 2)

    def run(block: range, cancelled: Flag) -> tuple[Any, ...]:
        return (in_lanes if _fills_lanes(block, lanes_cost) else one_by_one)(block, cancelled)

    return Kernel.on(scenario, run, 1 / 8)._replace(width=lanes.WIDTH)


def savings(
    scenario: Scenario, count: int, eligible: NDArray[np.bool_], *, of_arcs: bool
) -> Kernel:
    """Sum the adopters that blocking a node or an arc saves, as ``dominators.savings`` says."""
    refuse_unsupported("Blocking", scenario.options, _BY_DEADLINE - {"active"})
    model, shape, is_timed = scenario.model, scenario.shape, has_deadline(scenario)
    # By a deadline a detour may come too late, which dominators do not see. A forest has none.
    if shape.linear.all() if is_timed else shape.has_live_arcs:
        run = partial(dominators.savings, model, scenario.live_arcs, scenario.timing.horizon)
    elif is_timed:
        run = partial(delays.savings, model, _deadline(scenario), eligible)
    else:
        run = partial(leave_one_out.savings, model, eligible)
    kernel = Kernel.on(scenario, partial(run, count, of_arcs))
    return kernel._replace(memory=kernel.memory + model.adjacency.arcs * _ARC_BYTES)


def has_forests(scenario: Scenario) -> bool:
    """Tell whether `outcomes` costs only as much as there are nodes."""
    return _is_honoured(scenario, _FORESTS) and scenario.is_uniform


def outcomes(
    scenario: Scenario,
    request: OutcomeRequest,
    vertices: Vertices,
    *,
    from_thresholds: bool = False,
    meter: Meter | None = None,
) -> Kernel:
    """Sum what each of some vertices achieves as an initiator, by the name of the measure.

    Live arcs give the same means as thresholds do, but other replicates. `from_thresholds` is for
    results that are to be compared replicate by replicate.
    """
    deadline, model = _deadline(scenario), scenario.model
    with_neighbors = "neighborhood_cascade_size" in request.measures
    if not from_thresholds and request.value is None and has_forests(scenario):
        steps = deadline.steps if deadline else None
        run = partial(forests.outcomes, model, scenario.influencers, request, steps=steps)
        cost = 2 * (scenario.size if with_neighbors else scenario.graph.n)
        return Kernel.on(scenario, run)._replace(cost=cost)
    done = (meter or Meter()).replicates
    if deadline:
        run = partial(timed_trials.outcomes, model, deadline, vertices, request, meter=done)
        return Kernel.on(scenario, run, 400 if with_neighbors else 8)
    influencers = scenario.influencers if model.weights is None else None
    hub_sets = HubSets.among(model.adjacency, vertices) if with_neighbors else None
    shortcuts = partial(nested_cascades.outcomes, influencers=influencers, hub_sets=hub_sets)
    run = partial(shortcuts, model, vertices, request, meter=done)
    return Kernel.on(scenario, run, 200 if with_neighbors else 4)


def complex_distances(scenario: Scenario, vertices: Vertices) -> Kernel:
    """Sum the distances from some vertices to their adopters, by replicate and vertex."""
    refuse_unsupported(
        "Complex centrality", scenario.options, IN_TABLE | DELAYING | {"immune_fraction"}
    )
    run = partial(complex_paths.distances, scenario.model, vertices)
    # Under fixed thresholds the replicates of a block share most of their work.
    width = 50 if scenario.model.is_fixed else 1
    return Kernel.on(scenario, run, 1 + len(vertices))._replace(width=width)
