"""Tree-like theory of independent layers, after Brummitt, Lee and Goh (2012).

There is a variable q for each layer. A node draws one uniform number u, and a layer in which m of
its k > 0 neighbours are active is met if u < F(m, k). Given u, the layers are independent. So their
chances are multiplied at each level of u, between two values that F takes, and then summed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
import pandas as pd

from netcascade._base.array_types import Floats
from netcascade._base.errors import NotApplicableError
from netcascade.graph.groups import By
from netcascade.graph.layered import Combine
from netcascade.model.initiators import Start
from netcascade.model.rule import Rule
from netcascade.model.thresholds import Thresholds
from netcascade.networks.ensembles import Clustered
from netcascade.networks.ensembles.base import Parametric
from netcascade.networks.layers import LayeredEnsemble
from netcascade.networks.network import Network, as_network
from netcascade.theory.chances import Curve, Means, is_distribution

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_NEGLIGIBLE = 1e-15  # share of all nodes
_MOST_TERMS = 2**21  # pairs of m and k in a layer, and also the terms that are in memory at once
_MOST_ITERATIONS = 100_000
_SETTLED = 1e-14
_LOG_OF_0 = -1e4  # finite, so that 0⁰ is 1, but so low that any other power of 0 is 0


def independent_layers(
    network: Network, thresholds: Thresholds, rule: Rule, start: Start, by: By | None
) -> tuple[list[Network], Combine]:
    """Return the layers and how they combine, or refuse them where this theory is not right."""
    source = network.source
    if not isinstance(source, LayeredEnsemble) or not all(map(_is_tree, source.layers.values())):
        raise NotApplicableError(
            "Theory takes nc.Layers only of independent ensembles without triangles, such as "
            "nc.ErdosRenyi or nc.ConfigurationModel. In graphs and their rewirings, a node's "
            "degrees in the layers depend on each other."
        )
    named = {
        "by=": by,
        "within=": start.within,
        "initiators=": start.initiators,
        "Rule(immune=...)": rule.immune,
        f"the thresholds {thresholds!r}": None if is_distribution(thresholds) else thresholds,
    }
    for option in (option for option, value in named.items() if value is not None):
        raise NotApplicableError(
            f"The theory of nc.Layers treats all nodes alike, so it cannot honour {option}."
        )
    return list(map(as_network, source.layers.values())), source.combine


def _is_tree(layer: object) -> bool:
    has_triangles = isinstance(layer, Clustered) and layer.triangle_share
    return isinstance(layer, Parametric) and not has_triangles


class Layer(NamedTuple):
    """The fields of the `Population` of one layer."""

    classes: pd.DataFrame
    curves: list[Curve]
    directed: bool


class Multiplex(NamedTuple):
    """What theory knows of a network's layers."""

    layers: list[Layer]
    combine: Combine


class _Terms(NamedTuple):
    """Each m and k > 0 of a layer, for a random node or for one that an arc leads back to."""

    powers: Floats
    """Rows for the active and the inactive neighbours, and for the logarithm of the factor."""
    chances: Floats
    isolated: float

    @classmethod
    def of(cls, layer: Layer, *, as_neighbor: bool) -> Self:
        from scipy.special import gammaln

        classes = layer.classes
        weight = classes["share"] * (classes["out_degree"] if as_neighbor else 1)
        shares = weight.groupby([classes["degree"], classes["curve"]]).sum() / (weight.sum() or 1)
        shares = shares[(shares > _NEGLIGIBLE) & (shares.index.get_level_values("degree") > 0)]
        if (degrees := shares.index.get_level_values("degree").to_numpy()).sum() > _MOST_TERMS:
            raise NotApplicableError(
                f"Degrees of up to {degrees.max():,} are too large for the theory of nc.Layers."
            )
        lengths = degrees + 1 - (as_neighbor and not layer.directed)
        m = np.arange(lengths.sum()) - (lengths.cumsum() - lengths).repeat(lengths)
        others = (lengths - 1).repeat(lengths) - m
        log_ways = gammaln(m + others + 1) - gammaln(m + 1) - gammaln(others + 1)
        curves = [layer.curves[c]()[:n] for (_, c), n in zip(shares.index, lengths, strict=True)]
        powers = np.array([m, others, log_ways + np.log(shares.to_numpy()).repeat(lengths)])
        return cls(powers, np.concatenate([[], *curves]), max(1 - shares.sum(), 0))

    def by_level(self, levels: Floats) -> "csr_array":
        """Return the matrix that sums the terms at each of some ascending levels, from the top."""
        from scipy.sparse import csr_array

        rows, terms = len(levels) - 1 - levels.searchsorted(self.chances), len(self.chances)
        return csr_array((np.ones(terms), (rows, np.arange(terms))), (len(levels), terms))


@dataclass(frozen=True, eq=False)
class LayerMeans(Means):
    """The chance to be active of a neighbour in each layer, or else of a random node.

    Attributes
    ----------
    terms, sums
        For a random node in each layer, and then for any neighbours.
    widths
        The range of u below each level, from the top.
    factors
        For each mean, the places of its layers among the terms.
    """

    combine: Combine
    terms: list[_Terms]
    sums: list["csr_array"]
    widths: Floats
    factors: Sequence[Sequence[int]]

    @classmethod
    def over(cls, multiplex: Multiplex, *, of_neighbors: bool) -> Self:
        """Make the map from q to the next q, or else that to the cascade size."""
        layers, count = multiplex.layers, len(multiplex.layers)
        roles = [False, True] if of_neighbors else [False]
        terms = [_Terms.of(layer, as_neighbor=role) for role in roles for layer in layers]
        levels = np.unique(np.concatenate([[0], *(one.chances for one in terms)]))
        is_neighbor = np.eye(count, dtype=bool) if of_neighbors else np.zeros((1, count), bool)
        factors = np.arange(count) + count * is_neighbor
        return cls(
            seeded=np.ones(len(factors)),
            able=np.full(len(factors), layers[0].classes["able"].iloc[0]),
            weights=np.eye(len(factors)),
            combine=multiplex.combine,
            terms=terms,
            sums=[one.by_level(levels) for one in terms],
            widths=np.diff(levels, prepend=0)[::-1],
            factors=factors.tolist(),
        )

    def met(self, q: Floats) -> Floats:
        """Return, for each mean, the chance that enough layers are met."""
        parts = 1 + len(q) * sum(len(one.chances) for one in self.terms) // _MOST_TERMS
        return np.concatenate([self._met(rows) for rows in np.array_split(q, parts)])

    def _met(self, q: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            logs = np.array([np.log(q), np.log1p(-q.clip(0, 1)), np.ones_like(q)]).clip(_LOG_OF_0)
        in_layer = [
            (sums @ np.exp(one.powers.T @ logs[..., place % q.shape[1]])).cumsum(axis=0)
            for place, (one, sums) in enumerate(zip(self.terms, self.sums, strict=True))
        ]
        means = []
        for places in self.factors:
            # Layer by layer, which keeps a tiny chance exact where 1 − Π(1 − met) would not.
            enough, nowhere = np.zeros_like(in_layer[0]), 1.0
            for met, isolated in ((in_layer[i], self.terms[i].isolated) for i in places):
                if self.combine == "any":
                    enough += (1 - enough) * met
                else:
                    enough, nowhere = enough * (met + isolated) + nowhere * met, nowhere * isolated
            means.append(self.widths @ enough)
        return np.transpose(means)


class LayerBranching:
    """The branching process of early adopters, with a type of arc for each layer.

    With ``"all"``, one active neighbour can convince only a node that has none in other layers.
    """

    def __init__(self, multiplex: Multiplex) -> None:
        self._out_degrees, self._shares, self._tipped, self._onward = [], [], [], []
        self.spontaneous = False
        for classes, curves, directed in multiplex.layers:
            starts = np.array([curve().take([0, 1], mode="clip") for curve in curves])
            share, degree, out_degree, able = (
                classes[name].to_numpy() for name in ("share", "degree", "out_degree", "able")
            )
            at_0, at_1 = starts[classes["curve"]].T * able * (degree > 0)
            self.spontaneous |= bool(at_0.any())
            self._out_degrees.append(out_degree)
            self._shares.append(share)
            self._tipped.append(at_1 * share * degree / (share @ degree or 1))
            self._onward.append(np.maximum(out_degree - (not directed), 0))
        # For each class of each layer, its share of the nodes that an arc of another can convince.
        self._open = [
            share * (multiplex.combine == "any" or layer.classes["degree"].to_numpy() == 0)
            for share, layer in zip(self._shares, multiplex.layers, strict=True)
        ]

    def _generating(self, x: Floats) -> Floats:
        """Return the chance that an arc convinces its node, and all arcs from there die out."""
        own = [t @ x[i] ** self._onward[i] for i, t in enumerate(self._tipped)]
        elsewhere = [share @ x[i] ** self._out_degrees[i] for i, share in enumerate(self._open)]
        return np.where(np.eye(len(x)), own, elsewhere).prod(axis=1)

    def ratio(self) -> float:
        """Return the factor by which early adopters multiply."""
        count, step = len(self._tipped), 1e-30
        # The derivative by a complex step, which is exact to rounding.
        slopes = [self._generating(1 + 1j * step * unit).imag / step for unit in np.eye(count)]
        return float(np.abs(np.linalg.eigvals(slopes)).max())

    def dies_out(self) -> Floats:
        """Return the chance that a cascade stays small, by its initiator's class in layer 0."""
        x = np.full(len(self._tipped), float(self.ratio() < 1))
        unconvinced = 1 - self._generating(np.ones(len(x)))
        for _ in range(_MOST_ITERATIONS):
            before, x = x, unconvinced + self._generating(x)
            if (x - before <= _SETTLED).all():
                break
        first, *others = (x[i] ** degrees for i, degrees in enumerate(self._out_degrees))
        return first * np.prod([s @ o for s, o in zip(self._shares[1:], others, strict=True)])
