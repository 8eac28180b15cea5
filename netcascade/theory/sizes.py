"""Predicted cascade sizes: at the end, step by step, over a grid and in closed form."""

from itertools import islice, pairwise
from typing import Any

import numpy as np
import pandas as pd

from netcascade._base.arguments import Numbers, check_bool
from netcascade._base.array_types import Floats
from netcascade._base.errors import NotApplicableError
from netcascade.graph.groups import By
from netcascade.graph.nodes import Nodes
from netcascade.model.initiators import Start
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import (
    Thresholds,
    ThresholdsGrid,
    ThresholdsLike,
    Uniform,
    as_thresholds,
)
from netcascade.model.thresholds.forms import thresholds_grid
from netcascade.model.timing import Timing
from netcascade.networks.network import (
    Network,
    NetworkGrid,
    NetworkLike,
    as_network,
    network_grid,
    threshold_labels,
)
from netcascade.runner import analysis
from netcascade.theory.arguments import as_shares, require_ensemble, resolve_population
from netcascade.theory.finite import FiniteSize
from netcascade.theory.fixed_points import fixed_points
from netcascade.theory.population import Population, as_population
from netcascade.theory.recursion import Recursion

_MOST_STEPS = 100_000
_SETTLED = 1e-12  # relative change in one step


@analysis
def final_size(
    network: NetworkLike,
    thresholds: ThresholdsLike,
    p: Numbers,
    *,
    within: Nodes | None = None,
    by: By | None = None,
    rule: Rule | None = None,
    finite: bool = False,
) -> float | Floats | pd.Series | pd.DataFrame:
    """Predict the share of nodes active at the end, by the theory of Gleeson and Cahalane (2007).

    The theory is exact for large random networks, which look like trees from any node.

    Parameters
    ----------
    network
        An ensemble. For a graph, say which random graphs stand for it: `netcascade.Rewired` or
        `netcascade.BlockModel`.
    thresholds
        One form of thresholds.
    p
        The share of all nodes that are initiators, or an array of shares.
    within, by, rule
        As in `netcascade.sweep`.
    finite
        Give the mean size at the ensemble's own ``n``, in place of the limit of many nodes. This
        approximation is for sparse, undirected `ErdosRenyi`, `ScaleFree`, `RandomRegular`,
        `ConfigurationModel` and plain `Rewired`, with one distribution of thresholds or counts
        and at least five initiators. As in a simulation, `p` is rounded to whole nodes.

    Returns
    -------
    float or numpy.ndarray
        The size for each `p`. With `by`, a Series by community, or for several `p` a DataFrame
        with a row for each.

    Examples
    --------
    >>> network, thresholds = nc.ErdosRenyi(10_000, 10), nc.TruncatedNormal(0.5, 0.2)
    >>> nc.theory.final_size(network, thresholds, [0.10, 0.15, 0.20]).round(4)
    array([0.1634, 0.3293, 0.9929])
    >>> small = nc.ErdosRenyi(1000, 10)
    >>> nc.theory.final_size(small, thresholds, [0.14, 0.16], finite=True).round(2)
    array([0.31, 0.58])
    """
    shares = as_shares(p)
    resolved = as_network(network, takes_layers=True)
    population, sizes = _final_sizes(
        resolved, as_thresholds(thresholds), shares.ravel(), within, by, rule, finite
    )
    if population.groups is None:
        return sizes.reshape(shares.shape) if shares.ndim else sizes.item()
    table = pd.DataFrame(sizes, pd.Index(shares.ravel(), name="p"), population.groups)
    return table if shares.ndim else table.iloc[0].rename("cascade_size")


def _final_sizes(
    network: Network,
    thresholds: Thresholds,
    p: Floats,
    within: Nodes | None,
    by: By | None,
    rule: Rule | None,
    finite: bool,
) -> tuple[Population, Floats]:
    """Return the population, and the size for each p (rows) and group (columns)."""
    model = require_ensemble(network), thresholds, as_rule(rule), Start(within=within), by
    if check_bool("finite", finite):
        theory = FiniteSize(*model)
        return theory.population, theory.required_sizes(p)[:, None]
    population = as_population(*model)
    return population, fixed_points(Recursion(population)).sizes(p)


@analysis
def trajectory(
    network: NetworkLike,
    thresholds: ThresholdsLike,
    p: float,
    *,
    within: Nodes | None = None,
    by: By | None = None,
    rule: Rule | None = None,
    spontaneous: float = 0.0,
    promptness: float = 1.0,
    steps: int | None = None,
) -> pd.DataFrame:
    """Predict a cascade step by step.

    Parameters
    ----------
    network, thresholds, p, within, by, rule
        As in `final_size`, for one `p`.
    spontaneous
        Each node's chance at each step to adopt unprompted (Ruan et al. 2015). It needs `steps`.
    promptness
        Its chance at each step to adopt once its threshold is met.
    steps
        The last step. By default, the one at which the size has settled.

    Returns
    -------
    pandas.DataFrame
        ``step``, with `by` the ``community``, ``cascade_size`` S(n) and ``rate``
        S(n + 1) − S(n). As in a simulation, the last step has rate 0.

    Examples
    --------
    >>> nc.theory.trajectory(nc.RandomRegular(1000, 4), nc.Uniform(), 0.2, steps=2)
       step  cascade_size   rate
    0     0         0.200  0.160
    1     1         0.360  0.096
    2     2         0.456  0.000
    """
    shares, timing = (
        as_shares(p),
        Timing(spontaneous=spontaneous, promptness=promptness, steps=steps),
    )
    timing.require_end()
    if shares.ndim:
        raise ValueError("One trajectory takes one p; nc.theory.final_size takes several.")
    population = resolve_population(network, thresholds, rule, within, by)
    states = Recursion(population).steps(float(shares), timing)
    if timing.steps is None:
        sizes = _until_settled(states)
    else:
        sizes = np.array([size for _, size in islice(states, timing.steps + 1)])
    rate = np.diff(sizes, axis=0, append=sizes[-1:])
    return _by_group(population, {"step": np.arange(len(sizes))}, cascade_size=sizes, rate=rate)


def _until_settled(states: Any) -> Floats:
    sizes = []
    for (q, size), (next_q, next_size) in islice(pairwise(states), _MOST_STEPS):
        sizes.append(size)
        if (next_q - q <= _SETTLED * q).all() and (next_size - size <= _SETTLED * size).all():
            return np.array(sizes)
    raise ValueError(
        f"The cascade has not settled after {_MOST_STEPS:,} steps. Say where the table ends, with "
        "steps=; nc.theory.final_size gives the limit."
    )


@analysis
def sweep(
    network: NetworkGrid,
    thresholds: ThresholdsGrid,
    p: Numbers,
    *,
    within: Nodes | None = None,
    by: By | None = None,
    rule: Rule | None = None,
    finite: bool = False,
) -> pd.DataFrame:
    """Predict the final size for each network, form of thresholds and share of initiators.

    The arguments are those of `netcascade.sweep`, and `finite` is as in `final_size`.

    Returns
    -------
    pandas.DataFrame
        The labels of `netcascade.sweep`, with `by` the ``community``, and ``cascade_size``.

    Examples
    --------
    >>> thresholds = nc.grid(nc.TruncatedNormal, mean=0.5, sd=[0, 0.2])
    >>> table = nc.theory.sweep(nc.ErdosRenyi(10_000, 10), thresholds, p=0.2)
    >>> table[["threshold_sd", "p", "cascade_size"]].round(4)
       threshold_sd    p  cascade_size
    0           0.0  0.2        0.2350
    1           0.2  0.2        0.9929
    """
    shares, forms = as_shares(p).ravel(), thresholds_grid(thresholds)
    networks = network_grid(network, takes_layers=True)
    # Every table gets the parameters of all ensembles, so that they stay side by side.
    blank = {name: np.nan for cell in networks for name in cell.labels}
    tables = []
    for cell in networks:
        for label, form in forms.items():
            population, sizes = _final_sizes(cell, form, shares, within, by, rule, finite)
            labels = blank | cell.labels | threshold_labels(label, form, cell)
            columns = {name: [value] * len(shares) for name, value in labels.items()}
            tables.append(_by_group(population, columns | {"p": shares}, cascade_size=sizes))
    return pd.concat(tables, ignore_index=True)


def _by_group(population: Population, labels: dict[str, Any], **columns: Floats) -> pd.DataFrame:
    """Tabulate columns that have a row for each row of `labels`, and a column for each group."""
    table = pd.DataFrame(labels)
    if population.groups is not None:
        row, group = np.divmod(
            np.arange(len(table) * len(population.groups)), len(population.groups)
        )
        table = table.take(row).reset_index(drop=True)
        table["community"] = population.groups.take(group)
    return table.assign(**{name: values.ravel() for name, values in columns.items()})


@analysis
def uniform_closed_form(network: NetworkLike, p: Numbers) -> pd.DataFrame:
    """Give the final size and the straight line in phase space that uniform thresholds lead to.

    Only the mean degree z and the share P₀ of isolated nodes matter. With
    b = (1 − p)(z − 1 + P₀)/z and c = (1 − p)(1 − P₀)::

        S = p + cp / (1 − b)
        S(n + 1) − S(n) = cp + (1 − b)p − (1 − b) S(n)

    Parameters
    ----------
    network
        An undirected ensemble.
    p
        The share of nodes that are initiators, or several.

    Returns
    -------
    pandas.DataFrame
        ``p``, the final ``cascade_size``, and the ``intercept`` and ``slope`` of the rate
        against the cascade size.

    Examples
    --------
    >>> nc.theory.uniform_closed_form(nc.RandomRegular(1000, 4), 0.2)
         p  cascade_size  intercept  slope
    0  0.2           0.6       0.24   -0.4
    """
    shares, population = as_shares(p).ravel(), resolve_population(network, Uniform(), None)
    if population.layers:
        raise NotApplicableError("The closed form cannot honour nc.Layers; use theory.final_size.")
    if population.directed or len(population.arcs) > 1 or population.triangles:
        raise NotApplicableError(
            "The closed form is for undirected networks without communities, degree correlations "
            "or triangles. For this one, use nc.theory.final_size or nc.theory.trajectory with "
            "nc.Uniform()."
        )
    degree, share = population.classes["degree"], population.classes["share"]
    z, connected = degree @ share, (degree > 0) @ share
    b = (1 - shares) * (1 - connected / z) if z else np.zeros_like(shares)
    c = (1 - shares) * connected
    return pd.DataFrame(
        {
            "p": shares,
            "cascade_size": shares + c * shares / (1 - b),
            "intercept": (c + 1 - b) * shares,
            "slope": b - 1,
        }
    )
