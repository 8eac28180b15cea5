"""What a choice of blockers achieves."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from netcascade._base.storable import storable
from netcascade.graph.nodes import NOBODY, find
from netcascade.influence.blocking.removals import NodeRemoval, Places, Removal
from netcascade.model import kernels
from netcascade.runner.progress import progress_bar
from netcascade.runner.summaries import Tally
from netcascade.simulation.experiment import Experiment
from netcascade.simulation.spread import Spread, plan_spread


@storable
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BlockedSpread(Spread):
    """The `Spread` that `select_blockers` returns, and describes."""

    blockers: list[Hashable]
    removed: str
    unblocked: float
    curve: NDArray[np.float64]
    _stderrs: NDArray[np.float64]
    """Those of `unblocked` and of the `curve`."""

    def __repr__(self) -> str:
        count, n = len(self.blockers), len(self.nodes)
        what = "blocked node" if self.removed == "nodes" else "cut edge"
        error = f" ± {self.stderr:.2g}" if self.stderr > 0 else ""
        after, before = (round(size * n, 1) for size in (self.cascade_size, self.unblocked))
        return (
            f"<Spread with {count:,} {what}{'s' * (count != 1)} by {self.method!r}: "
            f"{after:,.10g} of {n:,} nodes active instead of {before:,.10g} "
            f"(cascade_size={self.cascade_size:.4g}{error})>"
        )


def judged(experiment: Experiment, removal: Removal, chosen: Places, method: str) -> BlockedSpread:
    """Measure a choice, and each start of it, on the call's own replicates."""
    sizes, stderrs = [], []
    with progress_bar(len(chosen), experiment.runner.progress, "blocker") as bar:
        for count in range(len(chosen)):
            tally = _size(experiment, removal, chosen[:count])
            sizes.append(float(tally.mean))
            stderrs.append(0.0 if removal.is_fixed else float(tally.stderr))
            bar.update()

    def completed(spread: Spread) -> BlockedSpread:
        shares = [*sizes, spread.cascade_size]
        return BlockedSpread(
            **vars(spread),
            blockers=removal.labels(chosen),
            removed="nodes" if isinstance(removal, NodeRemoval) else "edges",
            unblocked=shares[0],
            curve=np.array(shares[1:]),
            _stderrs=np.array([*stderrs, spread.stderr]),
        )

    scenario, given = removal.without(chosen), experiment.start.initiators
    initiators = NOBODY if given is None else find(scenario.graph, given, "initiators")
    plan = plan_spread(experiment, scenario, initiators, removal.count, method)
    return experiment.runner.execute(plan.then(completed))


def _size(experiment: Experiment, removal: Removal, chosen: Places) -> Tally:
    """Use the draws that `spread` uses for the whole choice, so that differences are not noise.

    It may follow live arcs past immune nodes, but under a cut it always draws thresholds.
    """
    scenario, n = removal.without(chosen), removal.scenario.graph.n
    if isinstance(removal, NodeRemoval) and kernels.follows_live_arcs(scenario):
        kernel = kernels.following(scenario, removal.count).then(lambda _, sums: sums[2])
    else:
        kernel = kernels.final_sizes(scenario, np.array([removal.count], np.int32))
    kernel = kernel.then(lambda _, sizes: {"size": Tally.of(sizes.ravel(), n)})
    job = kernel.job(1 if removal.is_fixed else experiment.replicates)
    return experiment.runner._replace(progress=False).run(job)[0]["size"]
