"""Replicated cascades over timed contacts, and the same with the times shuffled."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import FilePath, check_bool
from netcascade._base.results import Result, storable
from netcascade._base.streams import Rng
from netcascade._base.timestamps import Duration
from netcascade._kernels import temporal
from netcascade.graph.groups import By, Groups
from netcascade.graph.nodes import Nodes
from netcascade.model.initiators import Start
from netcascade.model.options import IN_TABLE, refuse_unsupported
from netcascade.model.rule import Rule
from netcascade.model.thresholds import ThresholdsLike
from netcascade.runner import Flag, Job, Plan, Total, Workers, analysis, block_size
from netcascade.runner.loop import Runner
from netcascade.runner.summaries import Records, Summary, Tally, merge
from netcascade.simulation import tables
from netcascade.simulation.experiment import Design, Experiment
from netcascade.simulation.temporal.model import TemporalModel
from netcascade.simulation.temporal.schedule import arrange_contacts

_CURVE_POINTS = 1000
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
        than 1,000 distinct times, at most 1,000 are kept, evenly spaced. With ``by=``, each time
        has a row for each ``community``.
    shuffled
        With ``compare_shuffled=True``, the same results for shuffled times.
    difference, difference_stderr
        Then also the cascade size less that for shuffled times, with the standard error of these
        paired replicates. It is positive where the real timing helps the cascade.
    communities
        With ``by=``, a row for each: its ``community_size``, ``cascade_size`` and ``stderr``.
    """

    cascade_size: float
    stderr: float
    sizes: NDArray[np.float64]
    nodes: pd.DataFrame
    curve: pd.DataFrame
    shuffled: "TemporalCascade | None" = None
    difference: float | None = None
    difference_stderr: float | None = None
    communities: pd.DataFrame | None = None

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


@analysis
def temporal_cascade(
    contacts: pd.DataFrame,
    thresholds: ThresholdsLike,
    p: float | None = None,
    *,
    window: Duration,
    initiator_count: int | None = None,
    initiators: Nodes | None = None,
    within: Nodes | None = None,
    by: By | None = None,
    directed: bool = False,
    nodes: Nodes | pd.DataFrame | None = None,
    compare_shuffled: bool = False,
    rule: Rule | None = None,
    replicates: int = 1000,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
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
    by
        Communities, as in `sweep`. The name of an attribute is that of a column of `nodes`.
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
    orders = [False, True] if check_bool("compare_shuffled", compare_shuffled) else [False]
    graph, schedule, times = arrange_contacts(
        contacts, nodes, window, check_bool("directed", directed)
    )
    design = Design(
        start=Start(
            p=p, initiator_count=initiator_count, initiators=initiators, within=within
        ).required(),
        by=by,
        rule=rule,
        replicates=replicates,
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
    )
    experiment = design.experiment(graph, thresholds)
    scenario, clock = experiment.scenario, _Clock(times)
    refuse_unsupported("temporal_cascade", scenario.options, IN_TABLE | {"immune_fraction"})
    model = TemporalModel.compile(scenario, schedule, design.start)

    # Summing up takes about as long for a node as the kernel takes for four contacts.
    block = block_size(len(schedule.pairs) + 4 * graph.n, least=1, most=_LARGEST_BLOCK)
    work = partial(_summarise, model, clock.elapsed, clock.marks, scenario.groups)
    count, memory = design.replicates, 8 * len(schedule.pairs) + 32 * (block + 1) * graph.n
    jobs = [Job(partial(work, shuffled), count, block, count, memory=memory) for shuffled in orders]

    def finish(totals: list[Total]) -> TemporalCascade:
        results = [_result(experiment, total, clock) for total in totals]
        return _compared(*results) if compare_shuffled else results[0]

    return design.runner.execute(Plan(jobs, finish))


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
    groups: Groups | None,
    shuffled: bool,
    block: range,
    cancelled: Flag,
) -> Summary:
    moments = model.moments(block, shuffled, cancelled)
    adopted, n = moments != temporal.NEVER, moments.shape[1]
    by_mark = [np.sort(row).searchsorted(marks, "right") for row in moments]
    summary = {
        "curve": Tally.of(by_mark, n),
        "adopted": Tally.of(adopted),
        "elapsed": Tally.of(elapsed.take(moments, mode="clip") * adopted),  # initiators: the first
        "sizes": Records(adopters=adopted.sum(axis=1)),
    }
    if groups:
        for row in moments:
            place = np.repeat(marks.searchsorted(row), np.diff(groups.offsets))
            shape = len(marks) + 1, groups.count  # the last row is for those who never adopt
            arrivals = np.bincount(place * groups.count + groups.groups, minlength=math.prod(shape))
            sizes = arrivals.reshape(shape)[:-1].cumsum(axis=0)
            merge(summary, {"curve by group": Tally.of([sizes], groups.sizes)})
            merge(summary, {"sizes by group": Tally.of([sizes[-1]], groups.sizes)})
        summary["group sizes"] = Tally.of([groups.sizes])
    return summary


def _result(experiment: Experiment, summary: Summary, clock: _Clock) -> TemporalCascade:
    growth, adopted = summary["curve"], summary["adopted"]
    index, groups = experiment.scenario.graph.index, experiment.scenario.groups
    shown, rows = summary["curve by group" if groups else "curve"], len(clock.marks)
    curve = tables.by_community(
        experiment,
        summary,
        pd.DataFrame({"time": clock.times[clock.marks]}),
        cascade_size=shown.mean.reshape(rows, -1),
        stderr=shown.stderr.reshape(rows, -1),
    )
    mean_time = clock.time(summary["elapsed"].x / np.where(adopted.x, adopted.x, np.nan))
    nodes = pd.DataFrame(
        {"adoption_probability": adopted.mean, "mean_adoption_time": mean_time}, index=index
    )
    sizes = summary["sizes"]["adopters"] / len(index)
    communities = groups and tables.community_table(groups, summary["sizes by group"])
    size, stderr = float(growth.mean[-1]), float(growth.stderr[-1])
    return TemporalCascade(size, stderr, sizes, nodes, curve, communities=communities)


def _compared(observed: TemporalCascade, shuffled: TemporalCascade) -> TemporalCascade:
    # In the finished part of a run, one of the two may be ahead.
    paired = (pd.Series(observed.sizes) - pd.Series(shuffled.sizes)).dropna()
    return replace(
        observed,
        shuffled=shuffled,
        difference=float(paired.mean()),
        difference_stderr=float(paired.sem()),
    )
