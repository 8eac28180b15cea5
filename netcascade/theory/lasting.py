"""Tree-like theory of who lasts once the initiators are released.

Two adopters can hold each other up, so it is not enough to run the recursion again without
initiators. A node's neighbour adopts without it with chance q, as in `recursion`. It does that
*and* lasts if the node does with chance x, and only the second with chance w. Of a node's other
neighbours, let a adopt without it and l last with it. An initiator then lasts beside an active
parent with chance F(l + 1), and any other node with chance F(min(a, l) + 1); it has also adopted
without the parent with chance F(min(a, l + 1)). Iteration from above finds the largest solution.
"""

import numpy as np
import pandas as pd

from netcascade._base.array_types import Floats
from netcascade._base.errors import warn
from netcascade.theory.fixed_points import fixed_points
from netcascade.theory.population import Population
from netcascade.theory.recursion import Recursion

_MOST_ENTRIES = 201**2  # blocks times the squared degrees, for about a tenth of a second for each p
_NEGLIGIBLE = 1e-13  # share of all nodes
_MOST_ITERATIONS = 10_000
_SETTLED = 1e-10
_TINY = float(np.finfo(np.float64).tiny)


def lasting_sizes(population: Population, p: Floats) -> Floats:
    """Return the lasting size for each p (rows) and group (columns).

    It is NaN for triangles and layers, and where degrees are too large for it to be quick.
    """
    groups = population.members["group"].max() + 1
    sizes = np.full((len(p), groups), np.nan)
    if population.triangles or population.layers:
        return sizes
    classes, members = (
        table[table["share"] > _NEGLIGIBLE] for table in (population.classes, population.members)
    )
    arcs, length = population.arcs, classes["degree"].max() + 1
    if len(arcs) * length**2 > _MOST_ENTRIES:
        return sizes

    binomials, pool_share = _Binomials(length), classes["share"] @ classes["pool"]
    senders = _Nodes(population, classes, length, pool_share, parents=int(not population.directed))
    everyone = _Nodes(population, members, length, pool_share, parents=0)
    mixing = arcs.T / np.maximum(arcs.sum(axis=1), 1)
    to_blocks = _shares(classes["block"], classes["share"] * classes["out_degree"], len(arcs))
    to_groups = _shares(members["group"], members["share"], groups)
    for row, q in enumerate(fixed_points(Recursion(population)).smallest(p).clip(0, 1)):
        state = np.array([q, 1 - q])
        for _ in range(_MOST_ITERATIONS):
            counts = binomials.counts(q, *state)
            before, state = state, senders.chances(p[row], counts) @ to_blocks @ mixing
            if np.abs(state - before).max() < _SETTLED:
                break
        else:
            warn(
                f"At p={p[row]:.9g} the release had not settled after {_MOST_ITERATIONS:,} steps; "
                "the lasting size is an upper bound.",
                RuntimeWarning,
            )
        sizes[row] = everyone.chances(p[row], counts)[0] @ to_groups
    return sizes


def _shares(labels: pd.Series, weights: pd.Series, count: int) -> Floats:
    """Return each row's share of the weight of its label, in that label's column."""
    table = np.eye(count)[labels] * weights.to_numpy()[:, None]
    return table / np.maximum(table.sum(axis=0), _TINY)


class _Binomials:
    """Binomial distributions for all numbers of trials below some length."""

    def __init__(self, length: int) -> None:
        from scipy.special import gammaln

        trials, self._hits = np.ogrid[:length, :length]
        self._misses = np.maximum(trials - self._hits, 0)
        self._log_ways = gammaln(trials + 1) - gammaln(self._hits + 1)
        self._log_ways -= gammaln(trials - self._hits + 1)  # which is infinite for too many hits

    def _table(self, part: Floats, whole: Floats | float = 1.0) -> Floats:
        """Return the chances by block, trials and hits, if each hits with chance part / whole."""
        chance = (part.clip(0, whole) / np.maximum(whole, _TINY))[:, None, None]
        hit, miss = (np.log(np.maximum(c, _TINY)) for c in (chance, 1 - chance))
        return np.exp(self._log_ways + self._hits * hit + self._misses * miss)

    def _at_least(self, losing: Floats, gaining: Floats) -> Floats:
        """Return, by c and t, the chance that c − t trials gain at least what t others lose."""
        tails = gaining[..., ::-1].cumsum(axis=-1)[..., ::-1]
        return (tails @ losing.mT)[:, self._misses, self._hits]

    def counts(self, q: Floats, x: Floats, w: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the chances that l = t, that a = t ≤ l, and that l = t < a.

        Each is by block, number of neighbours and t. A sum over a and l for each degree would cost
        its cube; here all degrees share two products of matrices.
        """
        lasting = self._table(x + w)
        a_is_least = self._at_least(self._table(q - x, q), self._table(w, 1 - q))
        gaining = self._table(q - x, 1 - x - w)
        above = np.pad(gaining[..., 1:], [(0, 0), (0, 0), (0, 1)])  # since a tie is counted already
        l_is_least = self._at_least(self._table(w, x + w), above)
        return lasting, self._table(q) * a_is_least, lasting * l_is_least


class _Nodes:
    """Classes of nodes, each of which has so many `parents` among its neighbours, 0 or 1."""

    def __init__(
        self,
        population: Population,
        classes: pd.DataFrame,
        length: int,
        pool_share: float,
        parents: int,
    ) -> None:
        used, curve_of = np.unique(classes["curve"], return_inverse=True)
        curves = [population.curves[c]().take(range(length + 1), mode="clip") for c in used]
        chances = np.array(curves)[curve_of]
        self._alone, self._with_parent = chances[:, :length], chances[:, parents : length + parents]
        self._rows = classes["block"].to_numpy(), (classes["degree"].to_numpy() - parents).clip(0)
        self._seeded = classes["pool"].to_numpy() / (pool_share or 1)
        self._able = classes["able"].to_numpy()

    def chances(self, p: float, counts: tuple[Floats, Floats, Floats]) -> Floats:
        """Return x and w of each class. Without a parent, x is its chance to last."""
        lasting, a_is_least, l_is_least = (table[self._rows] for table in counts)
        initiator = p * self._seeded
        follower = self._able - initiator
        alone = np.vecdot(a_is_least, self._alone)
        x = initiator * np.vecdot(lasting, self._with_parent)
        x += follower * (alone + np.vecdot(l_is_least, self._with_parent))
        return np.array([x, follower * (np.vecdot(a_is_least, self._with_parent) - alone)])
