"""Mean sizes by batch of replicates, for the standard error of a difference between two sweeps.

Sweeps with one seed share their initiators and thresholds, so their errors are correlated. The
replicates on one graph of an ensemble are a batch. Batches are independent, so the differences
between the same batches of two sweeps show the error of the whole difference.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from netcascade._base.array_types import Floats
from netcascade.runner import Flag, Job, Plan, Total
from netcascade.runner.summaries import Records, Summary, merge


class Batched(NamedTuple):
    """A sweep's `table`, and the mean size of each batch (rows) in each of its rows (columns)."""

    table: pd.DataFrame
    sizes: Floats

    def difference_stderr(self, other: "Batched") -> Floats:
        """Return the standard error of each row's size, less that in the other sweep."""
        count = min(len(self.sizes), len(other.sizes))  # a run may have been cut short
        stderr = pd.DataFrame(self.sizes[:count] - other.sizes[:count]).sem().to_numpy()
        return np.where((self.table["stderr"] + other.table["stderr"]).isna(), np.nan, stderr)


def plan_batches(sweep: Plan[pd.DataFrame], batches: int) -> Plan[Batched]:
    """Also keep the means of a sweep's batches. On a fixed graph, they take a second run."""
    jobs = [
        replace(
            job,
            work=partial(_by_batch, job, batches),
            units=batches,
            block=max(job.block * batches // job.units, 1),
        )
        for job in sweep.jobs
    ]
    plain = [job for job in sweep.jobs if not job.draws_graphs]

    def finish(totals: list[Total]) -> Batched:
        sizes = [total["batches"]["sizes"] for total in totals[len(plain) :]]
        count = min(map(len, sizes))
        return Batched(sweep.finish(totals[: len(jobs)]), np.hstack([x[:count] for x in sizes]))

    return Plan([*plain, *jobs], finish)


def _by_batch(job: Job, batches: int, block: range, cancelled: Flag) -> Summary:
    """Do a job's work for a block of batches, and add a row of mean sizes for each."""
    total: Summary = {}
    for batch in block:
        first, stop = (number * job.units // batches for number in (batch, batch + 1))
        summary: Summary = {}
        for units in replace(job, units=stop).blocks(first, stop):
            merge(summary, job.work(units, cancelled))
        if cancelled[0]:
            break
        sizes = [tally.mean.ravel() for name, tally in summary.items() if name.startswith("sizes ")]
        merge(total, summary | {"batches": Records(sizes=np.concatenate(sizes)[None])})
    return total
