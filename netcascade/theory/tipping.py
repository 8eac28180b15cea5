"""Predicted tipping points, the jumps at them, and where they end."""

from typing import Any

import numpy as np

from netcascade._base.arguments import Numbers, check_float, is_collection
from netcascade._base.array_types import Floats
from netcascade.graph.nodes import Nodes
from netcascade.model.rule import Rule
from netcascade.model.thresholds import ThresholdsLike, TruncatedNormal
from netcascade.model.thresholds.truncated_normal import largest_sd
from netcascade.networks.network import NetworkLike, as_network
from netcascade.runner import analysis
from netcascade.theory.arguments import solve_fixed_points
from netcascade.theory.fixed_points import FixedPoints

_SD_TOLERANCE = 1e-6


@analysis
def tipping_point(
    network: NetworkLike,
    thresholds: ThresholdsLike,
    *,
    within: Nodes | None = None,
    rule: Rule | None = None,
) -> float | None:
    """Predict the smallest share of initiators above which the final size jumps.

    The arguments are those of `final_size`.

    Returns
    -------
    float or None
        0.0 where any initiators suffice, and None where the response is smooth.

    Examples
    --------
    >>> network = nc.ErdosRenyi(10_000, 10)
    >>> round(nc.theory.tipping_point(network, nc.TruncatedNormal(0.5, 0.2)), 6)
    0.156365
    >>> nc.theory.tipping_point(network, nc.Uniform()) is None
    True
    """
    return solve_fixed_points(network, thresholds, rule, within).tipping_point


@analysis
def critical_sd(
    network: NetworkLike,
    mean: float = 0.5,
    *,
    within: Nodes | None = None,
    rule: Rule | None = None,
) -> float | None:
    """Predict the sd of truncated normal thresholds above which no tipping point is left.

    Returns
    -------
    float or None
        None if even the largest sd for this `mean` leaves one, and 0.0 if no sd gives one.

    Examples
    --------
    >>> round(nc.theory.critical_sd(nc.ErdosRenyi(10_000, 10), 0.5), 4)
    0.251
    """
    source = as_network(network).source

    def tips(sd: float) -> bool:
        return (
            solve_fixed_points(source, TruncatedNormal(mean, sd), rule, within).tipping_point
            is not None
        )

    # From the top, because a tipping point may also first appear as the sd grows.
    sds = np.linspace(largest_sd(check_float("mean", mean, 0, 1)), 0, 17).tolist()
    first = next((place for place, sd in enumerate(sds) if tips(sd)), None)
    if not first:
        return 0.0 if first is None else None
    low, high = sds[first], sds[first - 1]
    while high - low > _SD_TOLERANCE:
        middle = (low + high) / 2
        low, high = (middle, high) if tips(middle) else (low, middle)
    return (low + high) / 2


@analysis
def max_jump(
    network: NetworkLike,
    thresholds: ThresholdsLike,
    dp: Numbers,
    *,
    within: Nodes | None = None,
    rule: Rule | None = None,
) -> float | Floats:
    """Predict the largest rise S(p + dp) − S(p) of the final size, over all p.

    As `dp` falls, it tends to the height of a discontinuity, and to 0 on a smooth curve.

    Parameters
    ----------
    network, thresholds, within, rule
        As in `final_size`.
    dp
        The step in the share of initiators. Several steps give an array.

    Examples
    --------
    >>> network, thresholds = nc.ErdosRenyi(10_000, 10), nc.TruncatedNormal(0.5, 0.2)
    >>> nc.theory.max_jump(network, thresholds, [1e-2, 1e-12]).round(2)
    array([0.68, 0.58])
    """
    solution, several = solve_fixed_points(network, thresholds, rule, within), is_collection(dp)
    rises = largest_rises(solution, dp if several else [dp])
    return rises if several else float(rises[0])


def largest_rises(solution: FixedPoints, dp: Any) -> Floats:
    """Return the largest rise for each of several steps in p."""
    steps = [check_float("dp", step, 1e-15, round(solution.largest_p, 12)) for step in dp]
    jumps = list(solution.jumps())
    return np.array([_largest_rise(solution, jumps, min(s, solution.largest_p)) for s in steps])


def _largest_rise(solution: FixedPoints, jumps: list[float], dp: float) -> float:
    """Search all p, and then those from which a step crosses a jump."""
    last = solution.largest_p
    # A step shorter than the uncertainty of a jump's place could miss it.
    step = max(dp, solution.resolution) if jumps else dp
    largest = 0.0
    for low, high in [(0, last - step), *((jump - step, jump) for jump in jumps)]:
        for points in (129, 17, 17, 17, 17):
            p = np.linspace(low, high, points).clip(0, last - step)
            if np.ptp(solution.sizes(np.array([p[0], p[-1] + step]))) <= largest:
                break  # sizes only rise, so no step in this range can do better
            before, after = solution.sizes(np.r_[p, p + step]).reshape(2, -1)
            best = int((after - before).argmax())
            largest = max(largest, float(after[best] - before[best]))
            low, high = p[max(best - 1, 0)], p[min(best + 1, points - 1)]
    return largest
