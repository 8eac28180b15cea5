"""What a sweep measures beyond the mean size: how soon cascades get far, and how often."""

from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from netcascade._base.arguments import check_bool, check_float
from netcascade.model import kernels
from netcascade.model.initiators import least_adopters
from netcascade.model.kernels import Kernel
from netcascade.model.scenario import Scenario
from netcascade.runner import Flag, Total
from netcascade.runner.summaries import Records, Summary, Tally

_CELL_BYTES = 3200  # for the sizes of a block, and their copies


class Outcomes(NamedTuple):
    """The options of `sweep` that say what to measure.

    Each measure is a ratio x / w, with a value by replicate, count of initiators and group.
    """

    per_replicate: bool = False
    time_to: float | None = None
    global_cutoff: float | None = None

    @classmethod
    def of(cls, per_replicate: bool, time_to: float | None, global_cutoff: float | None) -> Self:
        """Check the options."""
        shares = {"time_to": time_to, "global_cutoff": global_cutoff}
        checked = (None if x is None else check_float(name, x, 0, 1) for name, x in shares.items())
        return cls(check_bool("per_replicate", per_replicate), *checked)

    def kernel(
        self, scenario: Scenario, counts: NDArray[np.int32], place: int, *, lasting: bool
    ) -> Kernel:
        """Summarise each measure of the scenario at a place, as ``"NAME PLACE"``."""
        sizes_of = (kernels.lasting_sizes if lasting else kernels.final_sizes)(scenario, counts)
        n, nodes = scenario.graph.n, scenario.group_sizes
        cutoff, steps_of, whole_of = self.global_cutoff, None, None
        if self.time_to is not None:
            steps_of = kernels.steps_to(scenario, counts, least_adopters(self.time_to, n))
        if cutoff is not None and scenario.groups:  # which may overlap, and so not add up
            whole_of = kernels.final_sizes(replace(scenario, groups=None), counts)

        def run(block: range, cancelled: Flag) -> Summary:
            sizes = sizes_of.run(block, cancelled)
            ratios: dict[str, tuple[Any, Any]] = {}
            if lasting:
                sizes, left = sizes
                ratios["lasting"] = left, nodes
            ratios["sizes"] = sizes, nodes
            if steps_of:
                reached = np.isfinite(steps := steps_of.run(block, cancelled))
                ratios |= {
                    "reached": (reached, 1),
                    "time_to": (np.where(reached, steps, 0), reached),
                }
            if cutoff is not None:
                whole = whole_of.run(block, cancelled) if whole_of else sizes
                large = whole >= least_adopters(cutoff, n)
                ratios |= {"global": (large, 1), "global sizes": (sizes * large, nodes * large)}
            return {f"{name} {place}": self._summary(*ratio) for name, ratio in ratios.items()}

        memory = sizes_of.memory + _CELL_BYTES * len(counts) * len(nodes) * (1 + lasting)
        return (steps_of or sizes_of)._replace(run=run, memory=memory)

    def _summary(self, x: NDArray[Any], w: Any) -> Records | Tally:
        if not self.per_replicate:
            return Tally.of_ratios(x, w) if np.ndim(w) == x.ndim else Tally.of(x, w)
        with np.errstate(invalid="ignore"):
            return Records(shares=x / w)

    def means(self, total: Total, place: int) -> dict[str, NDArray[np.float64]]:
        """Return the columns of one scenario, with a row for each count of initiators."""
        sizes = total[f"sizes {place}"]
        columns = {"cascade_size": sizes.mean, "stderr": sizes.stderr}
        columns["replicates"] = np.full(sizes.mean.shape, total.replicates)
        if left := total.get(f"lasting {place}"):
            columns |= {"lasting_size": left.mean, "lasting_size_stderr": left.stderr}
        if self.time_to is not None:
            time = total[f"time_to {place}"]
            columns["reached"] = total[f"reached {place}"].mean
            columns |= {"time_to": time.mean, "time_to_stderr": time.conditional_stderr}
        if self.global_cutoff is not None:
            large = total[f"global {place}"]
            columns["global_cascade_probability"] = large.mean
            columns["global_cascade_probability_stderr"] = large.stderr
            columns["global_cascade_size"] = total[f"global sizes {place}"].mean
        return columns

    def replicates(self, total: Total, place: int) -> dict[str, NDArray[Any]]:
        """Return the columns of one scenario, with a row for each count and then each replicate."""

        def column(name: str) -> NDArray[Any]:
            return np.concatenate(total[f"{name} {place}"]["shares"].swapaxes(0, 1))

        sizes = column("sizes")
        columns = {
            "replicate": np.arange(len(sizes))[:, None] % total.replicates,
            "cascade_size": sizes,
        }
        if f"lasting {place}" in total:
            columns["lasting_size"] = column("lasting")
        if self.time_to is not None:
            columns |= {"reached": column("reached") > 0, "time_to": column("time_to")}
        if self.global_cutoff is not None:
            columns["global_cascade"] = column("global") > 0
        return columns
