"""The result of a fit, and the forecasts and choices that it makes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from netcascade._base.arguments import check_bool, check_int, checks_keywords
from netcascade._base.errors import format_values
from netcascade._base.results import Result
from netcascade._base.streams import Rng, as_seed
from netcascade.estimation import seeding
from netcascade.estimation.contagion import PERMUTATIONS, ContagionTest, permutation_test
from netcascade.estimation.forecast import Forecast, describe_size, forecast
from netcascade.estimation.inference import Fit, fit
from netcascade.estimation.model import Model
from netcascade.estimation.profile_likelihood import likelihoods
from netcascade.estimation.simulator import (
    LONGEST_HORIZON,
    FittedModel,
    ForecastSimulator,
    require_forecasts,
)
from netcascade.graph.node_values import ByNode, node_amounts
from netcascade.graph.nodes import Nodes, chosen_vertices, find_vertices
from netcascade.influence.selection.budgets import as_budget
from netcascade.model.thresholds import ByGroup, TruncatedNormal
from netcascade.model.thresholds.posterior import Posterior
from netcascade.runner import Runner, Workers
from netcascade.runner.progress import progress_bar
from netcascade.runner.provenance import provenance, stamped

_ROWS_SHOWN = 60
_TEST_SEED = 0


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdEstimate(Result):
    """What `estimate_thresholds` returns. With ``by=``, each table has a ``community`` column.

    Attributes
    ----------
    parameters
        The ``estimate`` and its confidence interval, ``low`` to ``high``, for the ``mean`` and the
        ``sd`` of the thresholds and for the ``promptness``; then for the ``outside`` rate, the
        ``trend`` or Bass's ``imitation``, and the effects of degrees and covariates. Where rates
        vary, the two chances are those of an average node about four steps from the start. With
        ``outside="period"`` that rate is the mean over all choices, and has no interval. With
        ``by=``, the community is the first level of the index.
    distribution
        The fitted `TruncatedNormal`, or a `ByGroup` of them: thresholds for a new cascade.
    thresholds
        That distribution given each node's own history: thresholds for the rest of this cascade.
        With many cascades, each has thresholds of its own, so this is `distribution` again.
    nodes
        A row for each node: whether it is an ``initiator``, whether it ``adopted``, and at which
        ``step``. Had it reacted at once, its threshold would be above ``lower``, its exposure when
        it last held out, and at most ``upper``, its exposure when it adopted; where there is no
        such step they are 0 and 1. It surely reacted ``late`` if that interval is empty. It is
        ``unexplained`` if the model gives its history no chance, and then is left out of the fit.
        With many cascades, the ``cascade`` is the first level of the index.
    unexplained
        How many adoptions the model cannot explain. With ``outside=None`` they are those without
        any active neighbour.
    curve
        The share of thresholds up to each ``threshold``, both as ``fitted`` and as ``observed``,
        which is an estimate that assumes no shape. It ends at the highest exposure. From ``low`` to
        ``high`` is the confidence interval of the fitted share.
    log_likelihood
        Its value at the estimate, summed over the communities, without the effects' prior.
    outside_rates
        With ``outside="period"``, the ``outside`` rate at each ``step`` at which anybody adopted.
    groups, cascades
        Where rates vary, the ``effect`` of each group, and of each of many cascades, on the
        logarithm of the rates, with its interval from ``low`` to ``high``. With ``by=``, the first
        level of the index is the ``fit``.
    at_bound
        Whether the sd, in any community, is the largest that a truncated normal of its mean has.
        The data then set it no upper limit, and ``high`` is the largest sd of any distribution.
    """

    parameters: pd.DataFrame
    distribution: TruncatedNormal | ByGroup
    thresholds: Posterior
    nodes: pd.DataFrame
    unexplained: int
    curve: pd.DataFrame
    log_likelihood: float
    # Pickles of earlier releases lack the fields that have defaults.
    outside_rates: pd.DataFrame | None = None
    groups: pd.DataFrame | None = None
    cascades: pd.DataFrame | None = None
    at_bound: bool = False
    _model: Model | None = field(default=None, kw_only=True)
    _fits: Sequence[Fit] = field(default=(), kw_only=True)
    _notes: str = field(default="", kw_only=True)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_study" in state:
            from netcascade.estimation.old_pickles import upgrade

            state = upgrade(state)
        vars(self).update(state)

    @property
    def adopters(self) -> pd.Index:
        """The nodes that were active when observation ended, initiators included."""
        return self.nodes.index[self.nodes["adopted"]]

    @cached_property
    def test(self) -> ContagionTest:
        """The `contagion_test` by ``outside_by`` and ``covariates``, with a fixed seed."""
        return run_contagion_test(self._require_model(), PERMUTATIONS, None)

    @checks_keywords
    def forecast(
        self,
        horizon: int,
        replicates: int = 1000,
        rng: Rng = None,
        *,
        initiators: Nodes | None = None,
        restart: bool = False,
        workers: Workers = None,
        progress: bool | None = None,
    ) -> Forecast:
        """Simulate the fitted model onwards, in the log's own steps.

        Each replicate draws the parameters from their posterior, each node's threshold given its
        history, and for each step a shock that all nodes share. So the intervals cover chance, the
        uncertainty of the fit, and good and bad steps like those in the log. They do not cover the
        model being wrong, which `backtest` can show.

        Parameters
        ----------
        horizon
            How many steps to go beyond ``until``.
        initiators
            Nodes that are made to adopt at the end of the log, in each of its cascades. The result
            then has their ``gain``.
        restart
            Simulate one new cascade from the start, with new thresholds and only `initiators`
            active, in place of going on.
        replicates, rng, workers, progress
            As in `sweep`.

        Examples
        --------
        >>> graph = nc.ErdosRenyi(1000, 8).sample(rng=1)
        >>> observed = nc.cascade(graph, nc.TruncatedNormal(0.4, 0.2), p=0.1, rng=1)
        >>> fit = nc.estimate_thresholds(graph, observed, until=4)
        >>> fit.forecast(2, replicates=200, rng=1).curve.columns.tolist()
        ['step', 'adopters', 'low', 'high']
        """
        nodes, replicates = self._require_model().nodes, check_int("replicates", replicates, 1)
        vertices = None if initiators is None else find_vertices(nodes, initiators, "initiators")
        runner, seed = Runner.of(workers=workers, progress=progress), as_seed(rng)
        simulator = self._simulator(horizon, restart, seed, progress)
        if vertices is not None:
            log = simulator.log
            barred = ~(simulator.may_start | log.adopted)[:, vertices].any(axis=0)
            if barred.any():
                raise ValueError(
                    f"The initiators {format_values(nodes.index[vertices[barred]])} are immune, or "
                    "have not entered yet."
                )
        result = forecast(simulator, vertices, {}, replicates, self._confidence, runner)
        asked = {"horizon": horizon, "replicates": replicates, "restart": restart}
        return self._stamped(result, "forecast", seed, asked)

    @checks_keywords
    def select_initiators(
        self,
        budget: float,
        horizon: int,
        *,
        candidates: Nodes | None = None,
        cost: ByNode | None = None,
        restart: bool = False,
        replicates: int = 1000,
        rng: Rng = None,
        workers: Workers = None,
        progress: bool | None = None,
    ) -> Forecast:
        """Choose initiators who add the most adopters under the fitted model and its uncertainty.

        A greedy search runs on draws like those of `forecast`, and its set is kept if it beats the
        highest degrees on further draws. The result is the forecast for the chosen set on fresh
        ones, with ``initiators``, their ``gain``, and the ``baselines`` to compare that with.

        Parameters
        ----------
        budget, candidates, cost
            As in `netcascade.select_initiators`. Those who have adopted, are immune or have not
            entered are never chosen.
        horizon, restart, replicates, rng, workers, progress
            As in `forecast`.

        Examples
        --------
        >>> graph = nc.ErdosRenyi(300, 6).sample(rng=1)
        >>> observed = nc.cascade(graph, nc.TruncatedNormal(0.4, 0.2), p=0.1, rng=1)
        >>> best = nc.estimate_thresholds(graph, observed).select_initiators(3, 2, restart=True)
        >>> len(best.initiators), bool(best.gain > best.baselines["random"])
        (3, True)
        """
        nodes, replicates = self._require_model().nodes, check_int("replicates", replicates, 1)
        budget = as_budget(budget, has_cost=cost is not None)
        vertices = chosen_vertices(nodes, candidates, "candidates")
        runner, seed = Runner.of(workers=workers, progress=progress), as_seed(rng)
        simulator = self._simulator(horizon, restart, seed, progress)
        vertices = vertices[simulator.may_start[:, vertices].any(axis=0)]
        if not len(vertices) or (cost is None and budget > len(vertices)):
            raise ValueError(
                f"budget={budget:,}, but only {len(vertices):,} nodes can be chosen: the "
                "candidates, less those who have adopted, are immune or have not entered."
            )
        costs = np.ones(nodes.n) if cost is None else node_amounts(cost, "cost", nodes, vertices)
        chosen, baselines = seeding.choose(simulator, vertices, costs, budget, runner)
        result = forecast(simulator, chosen, baselines, replicates, self._confidence, runner)
        asked = {"budget": budget, "horizon": horizon, "candidates": candidates, "cost": cost}
        asked |= {"restart": restart, "replicates": replicates}
        return self._stamped(result, "select_initiators", seed, asked)

    @property
    def _confidence(self) -> float:
        return self.parameters.attrs["parameters"]["confidence"]

    def _simulator(
        self, horizon: int, restart: bool, seed: int, progress: bool | None
    ) -> ForecastSimulator:
        model = replace(self._require_model())  # a copy, in which the large caches pile up
        require_forecasts(model)
        horizon = check_int("horizon", horizon, 1, LONGEST_HORIZON)
        log = model.log.restarted() if check_bool("restart", restart) else model.log
        parts = likelihoods(model)
        with progress_bar(0, progress, "round") as bar:
            fits = self._fits or [fit(part, self._confidence, bar) for part in parts]
            fitted = FittedModel.of(parts, fits, seed, bar)
        return ForecastSimulator(model, log, horizon, fitted.worlds, model.communities, seed)

    def _stamped(self, result: Forecast, name: str, seed: int, asked: dict[str, Any]) -> Forecast:
        """Record the fit's arguments together with those of a call on it."""
        record = provenance(name, asked | {"rng": seed})
        record["parameters"] = self.parameters.attrs["parameters"] | record["parameters"]
        return stamped(result, record)

    def _require_model(self) -> Model:
        if self._model is None:
            raise ValueError(
                "This estimate does not hold its log, as those of netcascade 0.1.0 did not. Call "
                "nc.estimate_thresholds again."
            )
        return self._model

    def __repr__(self) -> str:
        # Significant digits keep a small rate from being shown as 0.
        table = self.parameters.to_string(float_format="{:.3g}".format, max_rows=_ROWS_SHOWN)
        return (
            f"<ThresholdEstimate from {len(self.adopters):,} adopters among "
            f"{describe_size(self.nodes)}, {self.unexplained:,} unexplained>\n"
            f"{table}\n{self._notes}"
        ).rstrip()


def run_contagion_test(model: Model, permutations: int, progress: bool | None) -> ContagionTest:
    """Test a model's log for contagion, with a fixed seed."""
    arguments = model.influence, model.log, model.groups, model.covariates
    return permutation_test(*arguments, permutations, _TEST_SEED, Runner(None, progress))
