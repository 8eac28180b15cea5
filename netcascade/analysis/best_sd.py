"""The spread of thresholds under which a cascade goes furthest."""

from functools import partial

import numpy as np
import pandas as pd

from netcascade._base.arguments import FilePath, Numbers, check_float, is_collection
from netcascade._base.array_types import Floats
from netcascade._base.streams import Rng
from netcascade.graph.nodes import Nodes
from netcascade.model.initiators import Start
from netcascade.model.rule import Rule
from netcascade.model.thresholds import TruncatedNormal
from netcascade.model.thresholds.truncated_normal import largest_sd
from netcascade.networks.network import NetworkGrid
from netcascade.ranking import StrategyGrid
from netcascade.runner import Workers, analysis
from netcascade.runner.loop import Runner
from netcascade.simulation.experiment import Design, Experiment
from netcascade.simulation.predicted import final_sizes, where_applicable
from netcascade.simulation.sweep import plan_sweep

_STEP = 0.01
_AS_GOOD = 2  # standard errors


@analysis
def best_sd(
    network: NetworkGrid,
    p: Numbers,
    *,
    mean: float = 0.5,
    sd: Numbers | None = None,
    within: Nodes | None = None,
    strategy: StrategyGrid = "random",
    rule: Rule | None = None,
    replicates: int = 1000,
    graphs: int | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
) -> pd.DataFrame:
    """Find the sd of truncated normal thresholds that spreads furthest from a share of initiators.

    Parameters
    ----------
    network, p
        One or several of each, as in `sweep`.
    mean
        The mean threshold.
    sd
        The values to try. By default 0, 0.01, 0.02 and so on, and the largest that `mean` allows.
    within, strategy, rule, replicates, graphs, rng, workers, progress, checkpoint
        As in `sweep`.

    Returns
    -------
    pandas.DataFrame
        A row for each network, strategy and `p`: the labels of `sweep`; ``best_sd``; ``low`` and
        ``high``, the range of sds that come within two standard errors of it; its
        ``cascade_size``, ``stderr`` and ``replicates``; and the ``predicted`` best sd. Of sds
        that do equally well, the smallest is the best.

    Examples
    --------
    >>> table = nc.best_sd(nc.ErdosRenyi(2000, 10), p=0.15, replicates=100, graphs=10, rng=1)
    >>> table[["best_sd", "predicted"]].round(1)
       best_sd  predicted
    0      0.2        0.2
    """
    if sd is None:
        largest = largest_sd(check_float("mean", mean, 0, 1))
        sd = [*np.arange(0, largest, _STEP).round(2), largest]
    sds = np.unique([check_float("sd", value, 0) for value in (sd if is_collection(sd) else [sd])])
    if not len(sds):
        raise ValueError("sd is empty; give the values to try, or leave it out.")
    if p is None:
        raise TypeError("p must be a share of the nodes, or several, not None.")
    forms = [TruncatedNormal(mean, value) for value in sds]
    design = Design(
        start=Start(p=p, within=within),
        rule=rule,
        replicates=replicates,
        graphs=graphs,
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
    )
    experiments = design.experiments(network, forms, strategy)

    def predict(experiment: Experiment) -> Floats:
        curves = final_sizes(experiment).reshape(len(sds), -1)
        # Where all nodes adopt for several sds, rounding must not choose among them.
        return np.where(np.isnan(curves).any(axis=0), np.nan, sds[curves.round(12).argmax(axis=0)])

    best = where_applicable(predict, experiments)
    predicted = np.array([np.broadcast_to(values, len(design.start)) for values in best])
    return design.runner.execute(plan_sweep(experiments).then(partial(_best, sds, predicted)))


def _best(sds: Floats, predicted: Floats, swept: pd.DataFrame) -> pd.DataFrame:
    """Keep a sweep's best row for each experiment (rows of `predicted`) and p (its columns)."""
    rows = np.arange(len(swept)).reshape(len(predicted), len(sds), -1)
    by_cell = rows.swapaxes(1, 2).reshape(-1, len(sds))
    sizes = swept["cascade_size"].to_numpy()[by_cell]
    best = sizes.argmax(axis=1)
    table = swept.take(by_cell[np.arange(len(best)), best]).reset_index(drop=True)
    enough = table["cascade_size"] - _AS_GOOD * table["stderr"].fillna(0)
    as_good = np.where(sizes >= enough.to_numpy()[:, None], sds, np.nan)
    found = {
        "best_sd": sds[best],
        "low": np.nanmin(as_good, axis=1),
        "high": np.nanmax(as_good, axis=1),
    }
    for name, values in found.items():
        table.insert(table.columns.get_loc("cascade_size"), name, values)
    return table.drop(columns=["thresholds", "threshold_sd"]).assign(predicted=predicted.ravel())
