"""The only place where a kernel is picked: for each question, the fastest that a scenario allows.

A kernel holds compiled arrays alone, and not the graph, so it is cheap to send to a worker.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._kernels import (
    addition,
    complex_paths,
    delays,
    dominators,
    followers,
    forests,
    lanes,
    lasting,
    leave_one_out,
    nested_cascades,
    queue,
    shapley,
    timed_trials,
)
from netcascade.graph.groups import Groups
from netcascade.graph.nodes import Vertices
from netcascade.model.hub_sets import HUB_DEGREE, HubSets
from netcascade.model.options import DELAYING, IN_TABLE, LAYERS, WEIGHTED, refuse_unsupported
from netcascade.model.scenario import COMPILED, Scenario
from netcascade.runner import Flag, Job, block_size
from netcascade.runner.checkpoint.resume import Checkpoint
from netcascade.runner.progress import Meter

# The options that each kind of kernel honours.
_IN_TIME = COMPILED | DELAYING | {LAYERS, "spontaneous", "noise", "steps"}
_TO_THE_END = COMPILED | DELAYING | {LAYERS}
_BY_DEADLINE = COMPILED | {"steps"}
_LANES = IN_TABLE | DELAYING | {"immune_fraction", "active", "cut"}
_LANES_IN_STEPS = IN_TABLE | {"immune_fraction", "active", "cut", "steps"}
_FORESTS = IN_TABLE | WEIGHTED | {"immune_fraction", "steps"}

NODE_BYTES = 150  # for a kernel's state and a block's summary
_ARC_BYTES = 48  # the same, where arcs have a state

_LANE_BITS = 8  # for each node and lane: two of news, one of being active, and a mean counter
_FEWEST_LANES = 128
_LANES_MEMORY_SHARE = 1 / 16  # of all memory, for one worker
_FEWEST_FOR_LANES = 16  # replicates, which take as long one by one as a batch does
_COUNTS_IN_LANES = 24  # of initiators; for more, adding them one by one is faster
_LANES_GAIN = 16  # times as fast as one replicate at a time
_NEIGHBORHOOD_PASSES = 2
_NEIGHBORHOODS = "neighborhood_cascade_size"

Trajectories: TypeAlias = tuple[NDArray[np.intp], NDArray[np.int32]]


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


def _in_lanes(
    scenario: Scenario, in_lanes: Callable[..., Any], one_by_one: Kernel, fewest: float
) -> Kernel:
    """Give blocks of at least `fewest` replicates to lanes, as many as memory allows."""
    width, lane_bytes = lanes.WIDTH, scenario.graph.n * _LANE_BITS // 8
    while width > _FEWEST_LANES and not _is_affordable(width * lane_bytes):
        width //= 2

    def run(block: range, cancelled: Flag) -> Any:
        if len(block) < fewest:
            return one_by_one.run(block, cancelled)
        return in_lanes(block, cancelled, width=width)

    return Kernel(run, one_by_one.cost / _LANES_GAIN, one_by_one.memory + width * lane_bytes, width)


def _is_affordable(size: int) -> bool:
    return memory.is_small(size) or size <= memory.capacity() * _LANES_MEMORY_SHARE


def final_sizes(scenario: Scenario, counts: NDArray[np.int32]) -> Kernel:
    """Count the adopters by replicate, count of initiators and group."""
    model, groups, timing = _require_timed(scenario).model, scenario.groups, scenario.timing
    ascending, places = _ascending(counts)
    is_timed = not _is_honoured(scenario, _TO_THE_END)

    def one_by_one(block: range, cancelled: Flag) -> NDArray[np.int32]:
        arguments = model, block, ascending, groups, cancelled
        sizes = queue.sizes(*arguments, timing) if is_timed else addition.sizes(*arguments)
        return sizes[:, places]

    def in_lanes(block: range, cancelled: Flag, width: int) -> NDArray[np.int32]:
        sizes = lanes.sizes(model, block, ascending, groups, cancelled, timing.horizon, width)
        return sizes[:, places]

    kernel = Kernel.on(scenario, one_by_one, len(ascending) if is_timed else 1)
    # Addition costs the same for any number of counts; the queue, like lanes, runs once for each.
    runs = 1 if is_timed else len(ascending)
    if runs > _COUNTS_IN_LANES or not _is_honoured(
        scenario, _LANES_IN_STEPS if is_timed else _LANES
    ):
        return kernel
    return _in_lanes(scenario, in_lanes, kernel, _FEWEST_FOR_LANES * runs)


def _ascending(counts: NDArray[np.int32]) -> tuple[NDArray[np.int32], NDArray[np.intp] | slice]:
    """Return the distinct counts, and the places of all among them. A whole curve needs no sort."""
    if (counts[:-1] < counts[1:]).all():
        return np.ascontiguousarray(counts), slice(None)
    return np.unique(counts, return_inverse=True)


def lasting_sizes(scenario: Scenario, counts: NDArray[np.int32]) -> Kernel:
    """Give what `final_sizes` does, and the same once the initiators are released."""
    model, groups = _require_timeless(scenario).model, scenario.groups
    ascending, places = _ascending(counts)

    def one_by_one(block: range, cancelled: Flag) -> NDArray[np.int32]:
        return lasting.sizes(model, block, ascending, groups, cancelled)[0][:, :, places]

    def in_lanes(block: range, cancelled: Flag, width: int) -> NDArray[np.int32]:
        sizes = lanes.sizes(model, block, ascending, groups, cancelled, width=width, lasting=True)
        return sizes[:, :, places]

    kernel = Kernel.on(scenario, one_by_one, 2)
    if len(ascending) > _COUNTS_IN_LANES or not _is_honoured(scenario, _LANES):
        return kernel
    return _in_lanes(scenario, in_lanes, kernel, _FEWEST_FOR_LANES * len(ascending))


def who_lasts(scenario: Scenario, count: int, cancelled: Flag) -> NDArray[np.bool_]:
    """Return the mask of those who last in the first replicate."""
    model, counts = _require_timeless(scenario).model, np.array([count], np.int32)
    return lasting.sizes(model, range(1), counts, None, cancelled)[1] > 0


def history(
    scenario: Scenario, count: int, cancelled: Flag
) -> tuple[Vertices, NDArray[np.float64]]:
    """Return the adopters of the first replicate in order of adoption, and their times."""
    return queue.cascade(_require_timed(scenario).model, 0, count, scenario.timing, cancelled)


def steps_to(scenario: Scenario, counts: NDArray[np.int32], goal: int) -> Kernel:
    """Find the first step with so many adopters, or infinity, by replicate and count."""
    run = partial(queue.steps_to, _require_timed(scenario).model, counts, goal, scenario.timing)
    return Kernel.on(scenario, run, len(counts))


def trajectories(scenario: Scenario, counts: NDArray[np.int32]) -> Kernel:
    """Give a list by count of initiators, of what ``lanes.trajectories`` describes."""
    model, groups, timing = _require_timed(scenario).model, scenario.groups, scenario.timing

    def one_by_one(block: range, cancelled: Flag) -> list[Trajectories]:
        return [queue.trajectories(model, c, timing, groups, block, cancelled) for c in counts]

    def in_lanes(block: range, cancelled: Flag, width: int) -> list[Trajectories]:
        arguments = timing.horizon, groups, block, cancelled, width
        return [lanes.trajectories(model, count, *arguments) for count in counts]

    kernel = Kernel.on(scenario, one_by_one, len(counts))
    if not _is_honoured(scenario, _LANES_IN_STEPS):
        return kernel
    return _in_lanes(scenario, in_lanes, kernel, _FEWEST_FOR_LANES)


def additions(scenario: Scenario) -> Kernel:
    """Add all who may start, one by one, as ``addition.response`` describes."""
    return Kernel.on(scenario, partial(addition.response, _require_timeless(scenario).model))


def marginal_gains(scenario: Scenario, pools: Groups | None) -> Kernel:
    """Sum the adopters that each node adds when initiators come one by one, in random order."""
    deadline, model = _deadline(scenario), scenario.model
    if _gains_have_forests(scenario):
        run = partial(forests.marginal_gains, model, scenario.influencers, pools)
        return Kernel.on(scenario, run)._replace(cost=4 * scenario.graph.n)
    return Kernel.on(
        scenario,
        lambda block, cancelled: shapley.marginal_gains(model, block, pools, cancelled, deadline),
        8 if deadline else 2,
    )


def _gains_have_forests(scenario: Scenario) -> bool:
    is_plain = scenario.startable == scenario.graph.n and not has_deadline(scenario)
    return is_plain and has_forests(scenario)


def require_gains_revision(scenario: Scenario, checkpoint: Checkpoint | None) -> None:
    """Refuse to add to gains for which releases up to 0.2.0 drew thresholds, not live arcs."""
    if checkpoint and _gains_have_forests(scenario):
        checkpoint.require_revision("shapley under uniform thresholds", 2)


def adoption_statistics(
    scenario: Scenario, count: int, *, pooled: bool = False, lasting: bool = False
) -> Kernel:
    """Sum whether and when each node adopts, as ``followers.follow`` describes."""
    model, groups, timing = _require_timed(scenario).model, scenario.groups, scenario.timing
    one_by_one = partial(followers.follow, model, count, timing, groups, pooled, lasting=lasting)
    kernel = Kernel.on(scenario, one_by_one)
    if pooled or not _is_honoured(scenario, _LANES_IN_STEPS):
        return kernel
    in_lanes = partial(lanes.follow, model, count, timing.horizon, groups, lasting=lasting)
    return _in_lanes(scenario, in_lanes, kernel, _FEWEST_FOR_LANES)


def require_spread_revision(scenario: Scenario, checkpoint: Checkpoint | None) -> None:
    """Refuse to add to a spread for which releases up to 0.2.0 drew live arcs, not thresholds."""
    if (
        checkpoint
        and _is_honoured(scenario, (_FORESTS | {"active"}) - {"immune_fraction"})
        and scenario.shape.linear.all()
    ):
        checkpoint.require_revision("spread under uniform thresholds", 2)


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


def _neighborhoods_suit_lanes(scenario: Scenario, vertices: Vertices) -> bool:
    """Tell whether the arcs out of the neighbourhoods outweigh a few passes for each batch.

    Without lanes those arcs are crossed for each neighbourhood, except that hubs are shared.
    """
    if not _is_honoured(scenario, _LANES | _LANES_IN_STEPS):
        return False
    adjacency = scenario.model.adjacency
    arcs_out = np.diff(adjacency.offsets).clip(max=HUB_DEGREE)
    mean_arcs = float(adjacency.degree @ arcs_out) / adjacency.n
    return mean_arcs * min(len(vertices), lanes.WIDTH) > _NEIGHBORHOOD_PASSES * scenario.size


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
    with_neighbors = _NEIGHBORHOODS in request.measures
    if not from_thresholds and request.value is None and has_forests(scenario):
        steps = deadline.steps if deadline else None
        run = partial(forests.outcomes, model, scenario.influencers, request, steps=steps)
        cost = 2 * (scenario.size if with_neighbors else scenario.graph.n)
        return Kernel.on(scenario, run)._replace(cost=cost)
    done = (meter or Meter()).replicates
    if request.measures == (_NEIGHBORHOODS,) and _neighborhoods_suit_lanes(scenario, vertices):
        horizon = scenario.timing.horizon if deadline else math.inf
        run = partial(lanes.neighborhoods, model, vertices, request, horizon, meter=done)
        return Kernel.on(scenario, run, 50)
    if deadline:
        run = partial(timed_trials.outcomes, model, deadline, vertices, request, meter=done)
        return Kernel.on(scenario, run, 400 if with_neighbors else 8)
    is_plain = model.weights is None and model.layers is None
    influencers = scenario.influencers if is_plain else None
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
