"""Whether a jump is a discontinuity: how it scales with the network, or with the step in p."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netcascade._base.arguments import FilePath, Numbers, check_float, is_collection
from netcascade._base.errors import format_values
from netcascade._base.results import Result, storable
from netcascade._base.streams import Rng
from netcascade.graph.nodes import Nodes
from netcascade.model.initiators import Start, initiator_count_for
from netcascade.model.kernels import Kernel
from netcascade.model.rule import Rule
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import Thresholds, ThresholdsGrid
from netcascade.networks.network import Network, NetworkGrid
from netcascade.ranking import StrategyGrid
from netcascade.runner import Plan, Total, Workers, analysis
from netcascade.runner.loop import Runner
from netcascade.runner.summaries import Summary, Tally
from netcascade.simulation import predicted, tables
from netcascade.simulation.experiment import Design, Experiment
from netcascade.simulation.replication import replication_job
from netcascade.simulation.response import additions, each_curve
from netcascade.theory.tipping import largest_rises

# Where a discontinuity just vanishes, S − S₀ ∝ (p − p₀)^(1/3), and noise blurs p by n^(−1/2).
# A jump that shrinks more slowly than there is taken to stay, and one that shrinks faster to go.
_CRITICAL = {"dp": 1 / 3, "n": -1 / 6}
_MARGIN = 1 / 3  # of the critical exponent, on either side of which no verdict is given
_SURE = 2  # standard errors
_FITTED = 3  # points nearest the limit


@storable
@dataclass(frozen=True, eq=False, repr=False)
class JumpScaling(Result):
    """What `jump_scaling` returns.

    Attributes
    ----------
    against
        ``"n"`` or ``"dp"``.
    table
        The labels of `sweep`, the step ``dp``, the mean ``max_jump`` with its ``stderr`` and
        ``replicates``, the ``predicted`` one, and whether the row is ``fitted``. Against n, the
        prediction is the height of the discontinuity, and missing if there is none.
    fits
        A row for each family of networks and form of thresholds: its labels, the ``exponent``
        with its ``stderr``, and the ``verdict``: discontinuous, smooth or undecided.
    """

    against: str
    table: pd.DataFrame
    fits: pd.DataFrame

    @property
    def exponent(self) -> float:
        """The power of n, or of dp, that the largest jump follows, if there is one fit."""
        return float(self._only("exponent"))

    @property
    def verdict(self) -> str:
        """``"discontinuous"``, ``"smooth"`` or ``"undecided"``, if there is one fit."""
        return str(self._only("verdict"))

    def _only(self, column: str) -> Any:
        if len(self.fits) > 1:
            raise AttributeError(f"There are {len(self.fits)} fits; see .fits[{column!r}].")
        return self.fits[column].iloc[0]

    def __repr__(self) -> str:
        if len(self.fits) == 1:
            return f"<JumpScaling: {self.verdict}, max_jump ∝ {self.against}^{self.exponent:.2f}>"
        counts = self.fits["verdict"].value_counts().items()
        return f"<JumpScaling against {self.against}: {', '.join(f'{n} {v}' for v, n in counts)}>"


@analysis
def jump_scaling(
    network: NetworkGrid,
    thresholds: ThresholdsGrid,
    *,
    dp: Numbers | None = None,
    within: Nodes | None = None,
    active: Nodes | None = None,
    strategy: StrategyGrid = "random",
    rule: Rule | None = None,
    replicates: int = 1000,
    graphs: int | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
) -> JumpScaling:
    """Tell a discontinuous response from a steep one, by how its largest jump scales.

    A discontinuity keeps its height as the network grows or the step in p shrinks; any other
    jump vanishes. A power law is fitted to the three largest networks, or to the three smallest
    steps of at least 1/√n, since smaller ones see only noise. Where a discontinuity just
    vanishes, the exponent is −1/6 in n and 1/3 in dp. The verdict is ``discontinuous`` if the
    fitted one is surely less than 2/3 of that, ``smooth`` if surely more than 4/3 of it, and
    otherwise ``undecided``.

    Parameters
    ----------
    network
        Networks of several sizes, such as ``nc.grid(nc.ErdosRenyi, n=[...], mean_degree=10)``.
        With `dp`, any network or several.
    thresholds
        One form or several, as in `sweep`.
    dp
        Steps in the share of initiators, over which to measure the largest rise of each
        replicate. By default the step is one initiator.
    within, active, strategy, rule, replicates, graphs, rng, workers, progress, checkpoint
        As in `response`.

    Examples
    --------
    >>> sizes = nc.grid(nc.ErdosRenyi, n=[500, 2000, 8000], mean_degree=10)
    >>> nc.jump_scaling(sizes, 0.5, replicates=50, graphs=5, rng=1).verdict
    'discontinuous'
    >>> nc.jump_scaling(sizes, nc.Uniform(), replicates=50, graphs=5, rng=1).verdict
    'smooth'
    """
    design = Design(
        start=Start(within=within),
        active=active,
        rule=rule,
        replicates=replicates,
        graphs=graphs,
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
    )
    experiments = design.experiments(network, thresholds, strategy)
    networks = {id(experiment.network): experiment.network for experiment in experiments}
    steps = _steps(dp, list(networks.values()))

    def predict(cell: tuple[Experiment, Thresholds]) -> Any:
        solution, n = predicted.solution(*cell), cell[0].network.labels["n"]
        if steps is None:
            return None if solution.tipping_point is None else largest_rises(solution, [1e-12])
        return largest_rises(solution, np.minimum(_counts(steps, n) / n, solution.largest_p))

    jobs = [
        replication_job(experiment, partial(_largest_rises, steps)) for experiment in experiments
    ]
    cells = [(experiment, form) for experiment in experiments for form in experiment.forms.values()]
    jumps = predicted.where_applicable(predict, cells)

    def finish(totals: list[Total]) -> JumpScaling:
        pairs = zip(experiments, totals, strict=True)
        measured = [
            table for experiment, total in pairs for table in _tabulate(steps, experiment, total)
        ]
        table = tables.stack([t.assign(predicted=j) for t, j in zip(measured, jumps, strict=True)])
        return _fit_power_laws(table, "n" if steps is None else "dp")

    return design.runner.execute(Plan(jobs, finish))


def _fit_power_laws(table: pd.DataFrame, against: str) -> JumpScaling:
    labels, fits = table.loc[:, :"dp"].columns.drop("dp"), []
    series_labels = labels.intersection(["thresholds", "strategy"])
    keys = list(labels) if against == "dp" else [*family_labels(table), *series_labels]
    table["fitted"] = False
    for _, series in table.groupby(keys, sort=False, dropna=False):
        points = _nearest_limit(series, against)
        table.loc[points.index, "fitted"] = True
        shared = labels[series[labels].nunique(dropna=False) == 1]
        fits.append(series[shared].head(1).assign(**_fit(points, against)))
    return JumpScaling(against, table, pd.concat(fits, ignore_index=True))


def _steps(dp: Numbers | None, networks: list[Network]) -> list[float] | None:
    labels = pd.DataFrame([network.labels | {"thresholds": None} for network in networks])
    sizes = set(labels["n"])
    if dp is None:
        if len(sizes) < 2:
            raise ValueError(
                "Scaling needs networks of several sizes, such as nc.grid(nc.ErdosRenyi, "
                "n=[1000, 10_000, 100_000], mean_degree=10), or several steps dp=."
            )
        if labels.duplicated([*family_labels(labels), "n"]).any():
            raise ValueError(
                "Several networks have one size, and no label tells which belong together. Scale "
                "one family at a time."
            )
        return None
    steps = sorted({check_float("dp", step, 0, 1) for step in (dp if is_collection(dp) else [dp])})
    if len(steps) < 2:
        raise ValueError(f"Scaling needs several steps, but dp is {steps}.")
    if lost := [step for step in steps if not initiator_count_for(step, min(sizes))]:
        raise ValueError(
            f"dp={format_values(lost)} of {min(sizes):,} nodes rounds to no initiators."
        )
    return steps


def _counts(steps: list[float] | None, n: int) -> Any:
    return np.unique([initiator_count_for(step, n) for step in steps] if steps else 1)


def _largest_rises(
    steps: list[float] | None, experiment: Experiment, place: int, scenario: Scenario
) -> Kernel:
    kernel, n, startable = additions(experiment, scenario), scenario.graph.n, scenario.startable
    counts, name = _counts(steps, n), f"{place} rises"
    if counts[-1] > startable:
        raise ValueError(
            f"A step adds {counts[-1]:,} initiators, but only {startable:,} nodes can start."
        )
    if steps is None:
        return kernel.then(lambda _, sums: {name: Tally.of(sums[2]["jump"][:, None], n)})

    def summarise(block: range, curves: Iterable[Any]) -> Summary:
        rises = [[(one[:, k:] - one[:, :-k]).max() for k in counts] for one in curves]
        return {name: Tally.of(rises, n)}

    return kernel._replace(run=each_curve(scenario)).then(summarise)


def _tabulate(
    steps: list[float] | None, experiment: Experiment, total: Total
) -> Iterator[pd.DataFrame]:
    for place, labels in enumerate(tables.form_labels(experiment)):
        n, rises = labels["n"], total[f"{place} rises"]
        startable = experiment.scenarios[place].startable if experiment.network.graph else n
        # The largest rise may come at any count, so all of the order must be beyond chance.
        is_known = experiment.mask_unreliable_stderr(np.ones(n), place, np.arange(n))[
            : startable + 1
        ].min()
        yield pd.DataFrame([labels] * len(rises.mean)).assign(
            dp=_counts(steps, n) / n,
            max_jump=rises.mean,
            stderr=rises.stderr * is_known,
            replicates=total.replicates,
        )


def family_labels(table: pd.DataFrame) -> list[str]:
    """Return the labels that networks of several sizes share, unlike the names of graphs."""
    labels = table.loc[:, :"thresholds"].columns.drop(["n", "thresholds"])
    return [c for c in labels if table.groupby(c, dropna=False)["n"].nunique().max() > 1]


def _nearest_limit(series: pd.DataFrame, against: str) -> pd.DataFrame:
    if against == "dp":
        series = series[series["dp"] ** 2 * series["n"] >= 1 - 1e-9]
    return series[series["max_jump"] > 0].nsmallest(_FITTED, "dp")


def _fit(points: pd.DataFrame, against: str) -> dict[str, Any]:
    """Fit a line to the logarithms by least squares, and judge its slope."""
    if points[against].nunique() < 2:
        return {"exponent": np.nan, "stderr": np.nan, "verdict": "undecided"}
    x, jump, stderr = points[[against, "max_jump", "stderr"]].to_numpy(float).T
    centred = np.log(x) - np.log(x).mean()
    weights = centred / (centred @ centred)
    exponent, error = weights @ np.log(jump), np.linalg.norm(weights * stderr / jump)
    critical = _CRITICAL[against]
    distance = exponent / critical - 1
    sure = abs(distance) - _SURE * error / abs(critical) > _MARGIN
    verdict = ("smooth" if distance > 0 else "discontinuous") if sure else "undecided"
    return {"exponent": exponent, "stderr": error, "verdict": verdict}
