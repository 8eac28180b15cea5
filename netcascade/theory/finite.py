"""Finite-size theory: the mean cascade size on a random network of n nodes.

Half-edges are hit at rate 1, so that a share q = 1 − y has been hit. Each hit uses up a half-edge
of an active node, and the cascade stops when none is left. Their number is taken to be Gaussian,
and its first passage through 0 gives the distribution of sizes. docs/theory.md derives the terms.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np

from netcascade._base.array_types import Floats, Integers
from netcascade._base.errors import NotApplicableError
from netcascade._kernels import bernstein, passage
from netcascade.graph.groups import By
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.initiators import Start, initiator_count_for
from netcascade.model.options import options_in_use, refuse_unsupported
from netcascade.model.rule import Rule
from netcascade.model.thresholds import Thresholds
from netcascade.networks.ensembles import (
    ConfigurationModel,
    ErdosRenyi,
    RandomRegular,
    Rewired,
    ScaleFree,
)
from netcascade.networks.network import Network
from netcascade.theory.chances import Curve, is_distribution
from netcascade.theory.fixed_points import fixed_points
from netcascade.theory.population import Population, as_population
from netcascade.theory.recursion import Average, Recursion

FEWEST_INITIATORS = 5
"""The half-edges of fewer are far from Gaussian."""

_USER = "Finite-size theory (finite=True)"

_Term: TypeAlias = Callable[[Floats, Integers, Integers], Floats]
"""A quantity of one node, by its hits m: from H(m), from m and from its free half-edges k − m."""

_DENSEST = 1.5  # mean degree over √n; beyond it, the ban on repeated edges shifts the transition
_WIDE = 0.15  # the sd of sizes from which cascades either die out or take off
_GRID = 1024  # values of q, at least
_INTERVALS = 160  # of Fortet's equation
_SURE = 6  # standard deviations
_SETTLED = 1e-6  # the share of nodes that can yet adopt
_TINY = 1e-30
_MOST_SOLVED = 256  # numbers of initiators; a longer curve is interpolated
_SMALL_RISE = 0.004  # in size, over which it may be


class FiniteSize:
    """Where cascades stop on the graphs of one ensemble. Other input is refused by name."""

    def __init__(
        self, network: Network, thresholds: Thresholds, rule: Rule, start: Start, by: By | None
    ) -> None:
        _require_derived(network, thresholds, rule, start, by)
        self.n = network.labels["n"]
        self.population = population = as_population(network, thresholds, rule, start, by)
        degree, share = (population.classes[name].to_numpy() for name in ("degree", "share"))
        self._z = z = share @ degree
        if z > _DENSEST * math.sqrt(self.n):
            raise NotApplicableError(
                f"{_USER} is for sparse networks, with a mean degree of up to {_DENSEST}√n, but "
                f"{network.source!r} has {z:.3g}."
            )
        # A hub that adopts adds the half-edges of this many ordinary nodes at once.
        hub = (share @ degree**3.0) / ((share @ degree**2.0) * z or 1)
        self._fewest_among_hubs = hub**2
        self._q = q = _grid(self.n * max(z, 1), degree.max())
        y, mean = 1 - q, partial(_mean, population, q)

        self._holding = mean(lambda holds, m, free: holds)
        self._free = x = mean(lambda holds, m, free: holds * free)
        self._steps = mean(_squared_steps)
        squares = mean(lambda holds, m, free: holds * free**2)
        with_hits = mean(lambda holds, m, free: holds * free * m)

        # The variance is a polynomial in s = 1 − p.
        constant = 2 * z * y**2 * (1 - y**2)
        linear = squares - x**2 - 2 * (squares * (1 - y**2) - with_hits * y * (1 + y))
        quadratic = np.zeros_like(q)
        if isinstance(network.source, PreparedGraph | Rewired):  # whose degrees are fixed
            quadratic = x**2 - _free_by_class(population, q) ** 2 @ share
        else:
            spread, covariance = share @ (degree - z) ** 2, squares + with_hits - z * x
            constant += y**4 * spread
            linear -= 2 * y**2 * covariance
            if isinstance(network.source, ErdosRenyi) and z:  # where an edge raises two degrees
                constant += y**4 * spread
                linear -= 2 * y**2 * covariance
                quadratic = covariance**2 / spread
        self._variance = constant, linear, quadratic

    def mean_sizes(self, p: Floats) -> Floats:
        """Return the mean final size for each p; NaN where it gives too few initiators.

        More than `FEWEST_INITIATORS` are too few if rare hubs decide whether a cascade takes off.
        """
        counts = np.array([initiator_count_for(share, self.n) for share in p.tolist()])
        wanted = np.unique(counts[counts >= FEWEST_INITIATORS])
        if not len(wanted):
            return np.full(len(p), np.nan)
        # Sizes rise with p, so a long curve needs more points only where it is steep.
        places = np.unique(np.linspace(0, len(wanted) - 1, _MOST_SOLVED).round().astype(int))
        moments = np.full((len(wanted), 2), np.nan)
        while len(places):
            moments[places] = [self._moments(count / self.n) for count in wanted[places]]
            known = np.flatnonzero(~np.isnan(moments[:, 0]))
            steep = (np.diff(moments[known, 0]) > _SMALL_RISE) & (np.diff(known) > 1)
            places = (known[1:] + known[:-1])[steep] // 2
        mean, sd = (np.interp(counts, wanted[known], x, left=np.nan) for x in moments[known].T)
        return np.where((counts < self._fewest_among_hubs) & (sd > _WIDE), np.nan, mean)

    def required_sizes(self, p: Floats) -> Floats:
        """Return the `mean_sizes`, and refuse a p that has none."""
        sizes = self.mean_sizes(p)
        if np.isnan(sizes).any():
            share = p[np.isnan(sizes)].max()
            count = initiator_count_for(share, self.n)
            reason = (
                f"it needs at least {FEWEST_INITIATORS} initiators"
                if count < FEWEST_INITIATORS
                else "with so few initiators, rare hubs decide whether a cascade takes off"
            )
            raise NotApplicableError(
                f"{_USER} cannot take p={share:g}, which is {count:,} of {self.n:,} nodes: "
                f"{reason}. Leave such p out, or simulate them with nc.sweep."
            )
        return sizes

    def transition(self, coverage: float) -> tuple[float, float]:
        """Return the p between which a share `coverage` of cascades make the limit's first jump.

        An end is NaN if there is no jump, or if it lies at too few initiators.
        """
        from scipy import optimize

        limit = fixed_points(Recursion(self.population))
        if not (tip := limit.tipping_point):
            return math.nan, math.nan
        halfway = limit.sizes(tip * np.array([1 - 1e-9, 1 + 1e-9])).mean()

        def excess(p: float, wanted: float) -> float:
            sizes, chances = self._stops(p)
            return chances[sizes > halfway].sum() - wanted

        least = min(max(FEWEST_INITIATORS, self._fewest_among_hubs) / self.n, 1)
        low, high = (
            optimize.brentq(excess, least, 1, args=(wanted,), xtol=1e-7)
            if excess(least, wanted) < 0 < excess(1, wanted)
            else math.nan
            for wanted in ((1 - coverage) / 2, (1 + coverage) / 2)
        )
        return low, high

    def _moments(self, p: float) -> tuple[float, float]:
        """Return the mean and the sd of the final size."""
        sizes, chances = self._stops(p)
        mean = float(chances @ sizes)
        return mean, math.sqrt(chances @ (sizes - mean) ** 2)

    def _stops(self, p: float) -> tuple[Floats, Floats]:
        """Return the sizes at which a cascade may stop, and the chance of each."""
        s, y = 1 - p, 1 - self._q
        constant, linear, quadratic = self._variance
        mean = self._z * y**2 - s * self._free
        variance = np.maximum(constant + s * linear + s**2 * quadratic, _TINY)
        noise = 4 * np.maximum(mean, 0) + s * self._steps
        barrier = -mean * np.sqrt(self.n / variance)
        rate = noise / (2 * variance * y)
        time = np.cumsum(np.r_[0, np.sqrt(rate[1:] * rate[:-1]) * np.diff(self._q)])
        size = (1 - s * self._holding).clip(p, 1)

        places, grid = _places(time, barrier, size), np.arange(len(y))
        chances = passage.chances(np.interp(places, grid, time), np.interp(places, grid, barrier))
        sizes = np.interp(np.r_[places[::2], places[-1]], grid, size)
        return sizes, np.r_[chances, max(1 - chances.sum(), 0)]


def _require_derived(
    network: Network, thresholds: Thresholds, rule: Rule, start: Start, by: By | None
) -> None:
    """Refuse all but undirected networks that are random given their degrees, with alike nodes."""
    source = network.source
    refuse_unsupported(_USER, options_in_use(rule), {"strict"})
    for name, nodes in {"within": start.within, "initiators": start.initiators, "by": by}.items():
        if nodes is not None:
            raise NotApplicableError(f"{_USER} cannot honour {name}=; leave one of them out.")
    if not is_distribution(thresholds):
        raise NotApplicableError(
            f"{_USER} needs one distribution of thresholds or counts for all nodes, not "
            f"{thresholds!r}."
        )
    graph = source._graph if isinstance(source, Rewired) and not source._option else source
    if isinstance(graph, PreparedGraph):
        derived = not graph.adjacency.directed
    elif isinstance(graph, ErdosRenyi):
        derived = not graph.directed
    else:
        derived = isinstance(graph, ScaleFree | RandomRegular | ConfigurationModel)
    if not derived:
        raise NotApplicableError(
            f"{_USER} is not derived for {source!r}. It takes an undirected ErdosRenyi, ScaleFree, "
            "RandomRegular, ConfigurationModel, or Rewired without options."
        )


def _grid(half_edges: float, largest_degree: int) -> Floats:
    """Return values of q on which binomials have one width, and the first few hits are resolved."""
    points = max(_GRID, 16 * math.isqrt(largest_degree))
    q = np.sin(np.linspace(0, np.pi / 2, points)[16:-1]) ** 2
    return np.r_[np.geomspace(min(0.01 / half_edges, q[0] / 2), q[0], 128, endpoint=False), q]


def _coefficients(term: _Term, curve: Curve) -> Floats:
    holds = 1 - curve()
    hits = np.arange(len(holds))
    return term(holds, hits, hits[::-1])


def _squared_steps(holds: Floats, hits: Integers, free: Integers) -> Floats:
    """Return the rate of hits on a node that holds out, times the square of the step they cause.

    A hit costs one active half-edge. If the node adopts, its other free ones become active.
    """
    still = np.r_[holds[1:], 0]
    return free * (still + (holds - still) * (free - 2) ** 2)


def _mean(population: Population, q: Floats, term: _Term) -> Floats:
    """Average a term over nodes and over their binomial hits, for each q."""
    terms: list[Curve] = [partial(_coefficients, term, curve) for curve in population.curves]
    nodes = population.classes.assign(group=0, weight=population.classes["share"])
    average = Average.over(replace(population, curves=terms), nodes, np.eye(1), 1)
    return average.met(q[:, None]) @ average.weights[:, 0]


def _free_by_class(population: Population, q: Floats) -> Floats:
    """Return the mean free half-edges of a node that holds out, by q (rows) and class."""
    rows = [
        _coefficients(lambda holds, m, free: holds * free, population.curves[curve])
        for curve in population.classes["curve"]
    ]
    offsets = np.cumsum([0, *map(len, rows)], dtype=np.int64)
    return bernstein.evaluate(np.concatenate(rows), offsets, np.tile(q[:, None], len(rows)))


def _places(time: Floats, barrier: Floats, size: Floats) -> Floats:
    """Return the middles and ends of intervals, as places on the grid.

    They are dense where the barrier is near and much can yet adopt, and end where it has surely
    been passed.
    """
    from scipy.special import ndtr

    at_stake = np.abs(size[-1] - size)
    ended = (barrier > _SURE) | (at_stake < _SETTLED)
    stop = int(ended[1:].argmax()) + 2
    nearness = ndtr(barrier[:stop] / 2)
    waiting = np.minimum(np.diff(time[:stop]), 1) * (nearness * (1 - nearness))[1:]
    risk = (np.abs(np.diff(nearness)) + waiting) * at_stake[1:stop] + _TINY
    # A fifth follow the size alone, so that no interval spans a whole jump.
    growth = np.abs(np.diff(np.sqrt(at_stake[:stop]))) + _TINY
    effort = np.cumsum(np.r_[0, 0.8 * risk / risk.sum() + 0.2 * growth / growth.sum()])
    return np.interp(np.linspace(0, 1, 2 * _INTERVALS + 1)[1:], effort, np.arange(stop))
