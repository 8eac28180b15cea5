"""Replicated cascades over timed contacts, and the same with the times shuffled."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import flag, names_its_options, whole
from netcascade._base.result import Result
from netcascade._base.storable import storable
from netcascade._base.streams import Rng, as_seed
from netcascade._kernels import temporal
from netcascade.model.initiators import Start
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import ThresholdsLike, as_thresholds
from netcascade.networks.grid import as_network
from netcascade.runner import Flag, Job, Plan, Total, Workers, execute
from netcascade.runner.checkpoint import CheckpointLike, resumable
from netcascade.runner.provenance import provenance
from netcascade.runner.summaries import Records, Summary, Tally
from netcascade.simulation.temporal.model import TemporalModel
from netcascade.simulation.temporal.schedule import arrange

_CURVE_POINTS = 1000
_WORK_IN_BLOCK = 2**23  # contacts and nodes; about a tenth of a second
_LARGEST_BLOCK = 64


@storable
@dataclass(frozen=True, eq=False, repr=False)
class TemporalCascade(Result):
    """What `temporal_cascade` returns.

    Attributes
    ----------
    cascade_size, stderr
        The mean share of nodes active after the last contact, and its standard error.
    sizes
        That share in each replicate.
    nodes
        A row for each node: its ``adoption_probability``, and its ``mean_adoption_time`` over the
        replicates in which it adopted (missing for never). An initiator's time is that of the
        first of all contacts.
    curve
        The mean ``cascade_size`` and its ``stderr`` after the contacts of each ``time``. Of more
        than 1,000 distinct times, at most 1,000 are kept, evenly spaced.
    shuffled
        With ``compare_shuffled=True``, the same results for shuffled times.
    difference, difference_stderr
        Then also the cascade size less that for shuffled times, with the standard error of these
        paired replicates. It is positive where the real timing helps the cascade.
    """

    cascade_size: float
    stderr: float
    sizes: NDArray[np.float64]
    nodes: pd.DataFrame
    curve: pd.DataFrame
    shuffled: "TemporalCascade | None" = None
    difference: float | None = None
    difference_stderr: float | None = None

    def __repr__(self) -> str:
        count = len(self.sizes)
        shuffled = f", and {self.shuffled._size} with shuffled times" if self.shuffled else ""
        return (
            f"<TemporalCascade of {len(self.nodes):,} nodes in {count:,} "
            f"replicate{'s' * (count > 1)}: cascade_size={self._size}{shuffled}>"
        )

    @property
    def _size(self) -> str:
        return f"{self.cascade_size:.4g}" + (f" ± {self.stderr:.2g}" if self.stderr > 0 else "")


@names_its_options
@resumable
def temporal_cascade(
    contacts: pd.DataFrame,
    thresholds: ThresholdsLike,
    p: float | None = None,
    *,
    window: Any,
    initiator_count: int | None = None,
    initiators: Any = None,
    within: Any = None,
    directed: bool = False,
    nodes: Any = None,
    compare_shuffled: bool = False,
    rule: Rule | None = None,
    replicates: int = 1000,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: CheckpointLike = None,
) -> TemporalCascade:
    """Run cascades over timed contacts, after Karimi and Holme (2013).

    Whenever a node has a contact, at time t, it looks at all its contacts from t − `window` to t,
    both included. It adopts if the share of them that were with adopters is at least its
    threshold; with `Count`, if their number is. A contact was with an adopter if the other node
    had adopted before the time of that contact, so simultaneous contacts have no order.

    Parameters
    ----------
    contacts
        A row for each contact, with the columns ``source``, ``target`` and ``time`` (numbers or
        dates), as `read_contacts` gives. Repeated rows all count, and contacts of a node with
        itself do not.
    thresholds
        One form of thresholds. A sequence is in the order of the result's nodes, which are sorted
        unless `nodes` is given.
    window
        How long a contact is remembered: a number in the unit of the times or, for dates, a
        length such as ``"2h"``. With ``math.inf`` nothing is forgotten.
    p, initiator_count, initiators, within
        Who starts, as in `sweep`. Initiators are active before the first contact.
    directed
        Whether only the source of a contact influences its target.
    nodes
        All nodes, if some have no contacts; or a DataFrame indexed by node, whose columns then
        serve as vertex attributes.
    compare_shuffled
        Run each replicate a second time, with the same thresholds and initiators, and with the
        times permuted at random among the contacts.
    rule, replicates, rng, workers, progress, checkpoint
        As in `sweep`. Weights are refused.

    Examples
    --------
    Cy has met Di at time 1, and hears from Bo at time 5. Only if that first contact is forgotten
    by then are more than half of Cy's contacts with adopters:

    >>> contacts = pd.DataFrame(
    ...     {"source": ["Cy", "Ann", "Bo"], "target": ["Di", "Bo", "Cy"], "time": [1, 2, 5]}
    ... )
    >>> nc.temporal_cascade(contacts, 0.6, window=4, initiators="Ann").cascade_size
    0.5
    >>> nc.temporal_cascade(contacts, 0.6, window=2, initiators="Ann").nodes
          adoption_probability  mean_adoption_time
    node
    Ann                    1.0                 1.0
    Bo                     1.0                 2.0
    Cy                     1.0                 5.0
    Di                     0.0                 NaN
    """
    start, form = Start(p, initiator_count, initiators, within), as_thresholds(thresholds)
    if len(start) > 1:
        raise ValueError("temporal_cascade takes one p or initiator_count; call it for each.")
    replicates, seed, rule = whole("replicates", replicates, 1), as_seed(rng), as_rule(rule)
    rule._refuse("temporal_cascade", "weights")
    orders = [False, True] if flag("compare_shuffled", compare_shuffled) else [False]
    graph, schedule, times = arrange(contacts, nodes, window, flag("directed", directed))
    start.warn_if_nobody(graph.n)
    model = TemporalModel.compile(graph, schedule, form, rule, start, as_network(graph).seed(seed))

    clock = _Clock(times)
    # Summing up takes about as long for a node as the kernel takes for four contacts.
    size = len(schedule.pairs) + 4 * graph.n
    block = min(max(_WORK_IN_BLOCK // size, 1), _LARGEST_BLOCK)
    work = partial(_summarise, model, clock.elapsed, clock.marks)
    memory = 8 * len(schedule.pairs) + 32 * (block + 1) * graph.n
    jobs = [Job(partial(work, s), replicates, block, replicates, memory=memory) for s in orders]
    attrs = provenance(
        "temporal_cascade",
        seed,
        **start.parameters,
        window=window if isinstance(window, int | float) and np.isfinite(window) else str(window),
        directed=directed,
        rule=rule,
        replicates=replicates,
    )

    def finish(totals: list[Total]) -> TemporalCascade:
        results = [_result(total, graph.index, clock, attrs) for total in totals]
        return _compared(*results) if compare_shuffled else results[0]

    return execute(Plan(jobs, finish), workers=workers, progress=progress, checkpoint=checkpoint)


class _Clock:
    """Turns the times of the moments into small numbers that can be summed, and back."""

    def __init__(self, times: pd.Index) -> None:
        self.times, self._is_dated = times, times.dtype.kind in "Mm"
        ticks = times.asi8 if self._is_dated else times.to_numpy()
        self._origin = ticks[0] if ticks.dtype.kind == "i" else 0
        if ticks.dtype.kind == "i":
            ticks = (ticks - self._origin).astype(np.uint64)
        # Counted in their common divisor, such as seconds, dates add up without rounding.
        self._unit = int(np.gcd.reduce(ticks) or 1) if self._is_dated else 1
        self.elapsed = ticks / self._unit
        self.marks = np.arange(len(times))
        if len(times) > _CURVE_POINTS:
            even = np.linspace(self.elapsed[0], self.elapsed[-1], _CURVE_POINTS)
            self.marks = np.unique(self.elapsed.searchsorted(even, "right") - 1)

    def time(self, elapsed: NDArray[np.float64]) -> Any:
        """Return the times that some numbers stand for; NaN stays missing."""
        if not self._is_dated:
            return self._origin + elapsed
        ticks = np.rint(elapsed * self._unit).astype(f"m8[{self.times.unit}]")
        return self.times[0] + pd.TimedeltaIndex(ticks)


def _summarise(
    model: TemporalModel,
    elapsed: NDArray[np.float64],
    marks: NDArray[np.intp],
    shuffled: bool,
    block: range,
    cancelled: Flag,
) -> Summary:
    moments = model.moments(block, shuffled, cancelled)
    adopted, n = moments != temporal.NEVER, moments.shape[1]
    by_mark = [np.sort(row).searchsorted(marks, "right") for row in moments]
    return {
        "curve": Tally.of(by_mark, n),
        "adopted": Tally.of(adopted),
        "elapsed": Tally.of(elapsed.take(moments, mode="clip") * adopted),  # initiators: the first
        "sizes": Records(adopters=adopted.sum(axis=1)),
    }


def _result(
    summary: Summary, index: pd.Index, clock: _Clock, attrs: dict[str, Any]
) -> TemporalCascade:
    growth, adopted = summary["curve"], summary["adopted"]
    curve = pd.DataFrame(
        {"time": clock.times[clock.marks], "cascade_size": growth.mean, "stderr": growth.stderr}
    )
    mean_time = clock.time(summary["elapsed"].x / np.where(adopted.x, adopted.x, np.nan))
    nodes = pd.DataFrame(
        {"adoption_probability": adopted.mean, "mean_adoption_time": mean_time}, index=index
    )
    sizes = summary["sizes"]["adopters"] / len(index)
    curve.attrs = nodes.attrs = attrs
    return TemporalCascade(float(growth.mean[-1]), float(growth.stderr[-1]), sizes, nodes, curve)


def _compared(observed: TemporalCascade, shuffled: TemporalCascade) -> TemporalCascade:
    # In the finished part of a run, one of the two may be ahead.
    paired = (pd.Series(observed.sizes) - pd.Series(shuffled.sizes)).dropna()
    return replace(
        observed,
        shuffled=shuffled,
        difference=float(paired.mean()),
        difference_stderr=float(paired.sem()),
    )
