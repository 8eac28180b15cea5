"""Thresholds with a distribution for each node: a common one, given that node's own history."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netcascade._base.array_types import Floats, Integers
from netcascade._base.errors import format_values
from netcascade.graph.nodes import locate
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.knots import Knots
from netcascade.model.rule import TIE, Rule
from netcascade.model.table import UNIFORM_BITS, NeedRows
from netcascade.model.thresholds.base import ShareDistribution, Thresholds
from netcascade.model.timing import Timing

_SLOW = 0.9  # a promptness below which prompt nodes run visibly ahead
_FAINT = 1e-9  # a piece with less of the prior's mass is too far in a tail for its cdf to resolve


class Posterior(Thresholds):
    """Each node's threshold is in one of its pieces, and within that follows its group's prior.

    Parameters
    ----------
    nodes, priors, group_of
        The nodes, the distribution of each group, and each node's group.
    owner, low, high, chance
        With that chance, the threshold of the node at place `owner` is in (`low`, `high`]. A node
        without pieces keeps its prior.
    promptness
        That of the fit; with several groups, the lowest.
    """

    _promptness = 1.0

    def __init__(
        self,
        nodes: pd.Index,
        priors: Sequence[ShareDistribution],
        group_of: Integers,
        owner: Integers,
        low: Floats,
        high: Floats,
        chance: Floats,
        promptness: float = 1.0,
    ) -> None:
        self._nodes, self._priors, self._promptness = nodes, list(priors), promptness
        bare = np.setdiff1d(np.arange(len(nodes)), owner)
        whole = np.column_stack([bare, np.tile([0, 1, 1], (len(bare), 1))])
        pieces = np.vstack([np.column_stack([owner, low, high, chance])[chance > 0], whole])
        place, self._low, self._high, self._chance = pieces[np.lexsort(pieces.T[1::-1])].T
        self._owner = place.astype(np.intp)
        self._group = group_of[self._owner]
        self._first = self._owner.searchsorted(np.arange(len(nodes)))
        self._before = pd.Series(self._chance).groupby(place).cumsum().to_numpy() - self._chance
        self._before = self._before.clip(0)
        everywhere = np.arange(len(place))
        self._floor = self._prior("_cdf", everywhere, self._low)
        self._mass = self._prior("_cdf", everywhere, self._high) - self._floor

    def __repr__(self) -> str:
        return "estimated per node"

    def _check_timing(self, timing: Timing) -> None:
        if timing.steps is not None and timing.promptness == 1 and self._promptness < _SLOW:
            raise ValueError(
                "These thresholds were fitted to nodes that react slowly, with a promptness of "
                f"{self._promptness:.2g}. Here they would react at once, so steps={timing.steps} "
                "would go much further than as many steps of the log. For the fitted model, use "
                f"fit.forecast({timing.steps}) or fit.select_initiators; for another, pass "
                "promptness=."
            )

    def _rows(self, graph: PreparedGraph, vertices: Integers, rule: Rule) -> NeedRows:
        # These distributions are continuous, so the tie rule makes no difference.
        degree = graph.adjacency.degree[vertices].astype(np.int64)
        row = np.repeat(np.arange(len(vertices)), degree + 2)
        m, k = np.arange(len(row)) - (np.cumsum(degree + 2) - degree - 2)[row], degree[row]
        chances = self._cdf(self._places(graph, vertices)[row], m / np.maximum(k, 1))
        one = 2**UNIFORM_BITS
        bounds = np.rint(np.where(m > k, 1, chances) * one).astype(np.int64)
        bounds = np.maximum.accumulate(bounds + 2 * one * row) - 2 * one * row
        kept = (bounds > 0) & (np.roll(bounds, 1) < one)
        least = np.bincount(row[bounds == 0], minlength=len(vertices))
        return NeedRows(np.arange(len(vertices)), least, np.bincount(row[kept]), bounds[kept] - 1)

    def _knots(self, graph: PreparedGraph, vertices: Integers) -> Knots:
        places = self._places(graph, vertices)
        return Knots.traced_for_each(lambda i, q: self._quantile(places[i], q), len(places))

    def _values(self, graph: PreparedGraph, vertices: Integers, quantiles: Floats) -> Floats:
        return self._quantile(self._places(graph, vertices), quantiles)

    def _places(self, graph: PreparedGraph, vertices: Integers) -> Integers:
        nodes = graph.index[vertices]
        places = locate(self._nodes, nodes.tolist())
        if (places < 0).any():
            raise ValueError(
                "These thresholds were estimated for other nodes than "
                f"{format_values(nodes[places < 0])}. For another network, use the estimate's "
                ".distribution."
            )
        return places

    def _cdf(self, places: Integers, x: Floats) -> Floats:
        piece = self._find(places, self._low, x)
        low, high, mass = self._low[piece], self._high[piece], self._mass[piece]
        x = x.clip(low, high)
        curved = (self._prior("_cdf", piece, x) - self._floor[piece]) / np.maximum(mass, _FAINT)
        part = np.where(mass > _FAINT, curved, (x - low) / (high - low))
        return (self._before[piece] + self._chance[piece] * part).clip(0, 1)

    def _quantile(self, places: Integers, q: Floats) -> Floats:
        piece = self._find(places, self._before, q)
        low, high, mass = self._low[piece], self._high[piece], self._mass[piece]
        part = (q - self._before[piece]).clip(0, self._chance[piece]) / self._chance[piece]
        inside = (self._floor[piece] + part * mass).clip(TIE, 1 - TIE)
        curved = self._prior("_quantile", piece, inside)
        return np.where(mass > _FAINT, curved, low + part * (high - low)).clip(low, high)

    def _find(self, places: Integers, starts: Floats, values: Floats) -> Integers:
        """Return each node's last piece that starts at or below a value, or else its first."""
        # Complex numbers sort by their real part and then by their imaginary one.
        found = (self._owner + 1j * starts).searchsorted(places + 1j * values, "right") - 1
        return np.maximum(found, self._first[places])

    def _prior(self, method: str, pieces: Integers, values: Floats) -> Floats:
        """Apply a method of the prior that belongs to each piece."""
        groups, results = self._group[pieces], np.empty(len(values))
        for group, prior in enumerate(self._priors):
            results[groups == group] = getattr(prior, method)(values[groups == group])
        return results
