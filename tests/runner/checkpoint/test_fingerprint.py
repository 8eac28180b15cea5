"""Arguments that differ have digests that differ, and copies have the same."""

import copy
import datetime
import operator
from collections import deque
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import netcascade as nc
from netcascade.model.thresholds.posterior import Posterior
from netcascade.runner.checkpoint.fingerprint import fingerprint
from tests.runner.checkpoint.changes import use_another_processor

DAYS = pd.Series(pd.to_datetime(["2020-01-01", "2020-01-02"]))
RING = ig.Graph.Ring(4)


@dataclass(frozen=True)
class Where:
    attribute: str
    value: object = None


class Squared(nc.Uniform):
    def _cdf(self, x):
        return np.clip(x, 0, 1) ** 2


class Cubed(nc.Uniform):
    def _cdf(self, x):
        return np.clip(x, 0, 1) ** 3


VALUES = [
    *(None, True, 1, "1", 0.28, np.float32(0.28), np.inf, np.nan, 10**30, [10**30], [10**30 + 1]),
    *([], [1, 2], [[1], [2]], ["1", "2"], ["12"], {1, 2}, {1: 2}, {2: 1}),
    *(np.ones((2, 1)), np.ones((1, 2)), np.array(["a", "b"]), np.array(["a", "c"])),
    *(pd.Timedelta("1h"), pd.Timedelta("2h"), np.timedelta64(1, "h"), np.timedelta64(1, "D")),
    *(pd.Timestamp("2020-01-01"), pd.Timestamp("2020-01-02"), datetime.date(2020, 1, 1)),
    *(DAYS, DAYS[::-1], DAYS.dt.tz_localize("UTC"), DAYS.shift().dt.tz_localize("UTC")),
    *(DAYS.to_frame("a"), DAYS.to_frame("b"), Path("a"), Path("b")),
    *(ig.Graph.degree, deque([1, 2]), deque([1, 3]), [(1,), (2,)], np.float16(0.25)),
    *(Where("leader"), Where("grade", 9), Where("grade", 10)),
    *(nc.Identical(0.25), nc.Identical(np.float32(0.25)), Squared(), Cubed()),
    *(nc.TruncatedNormal(0.25, 0), nc.TruncatedNormal(np.float32(0.25), 0)),
    *(sparse.dok_array(1 - np.eye(3)), sparse.dok_array(1 - np.eye(4))),
    *(ig.VertexClustering(RING, [0, 0, 1, 1]), ig.VertexClustering(RING, [0, 1, 1, 1])),
    *(nc.ByGroup("a", {1: 0.5}), nc.ByGroup("a", {1: 0.4}), nc.Rule(immune=1), nc.Rule(immune=2)),
]


@pytest.mark.filterwarnings("ignore::netcascade.DataWarning")
def test_different_values_have_different_digests():
    by_digest = {}
    for value in VALUES:
        assert by_digest.setdefault(fingerprint(value), value) is value


@pytest.mark.filterwarnings("ignore::netcascade.DataWarning")
@pytest.mark.parametrize("value", VALUES)
def test_a_copy_has_the_same_digest(value):
    assert fingerprint(copy.deepcopy(value)) == fingerprint(value)


def test_the_order_and_the_container_of_edges_do_not_count():
    edges, weights = [(0, 1), (1, 2), (2, 3)], [1.0, 2.0, 3.0]
    graph = ig.Graph(edges, edge_attrs={"w": weights})
    turned = ig.Graph(edges[::-1], edge_attrs={"w": weights[::-1]})
    assert fingerprint(graph) == fingerprint(turned) == fingerprint(nc.prepare(graph))


def test_the_code_of_a_function_does_not_count():
    functions = [ig.Graph.degree, lambda g: 1, partial(max, 1), RING.degree, operator.itemgetter(0)]
    assert len({fingerprint({"label": [function]}) for function in functions}) == 1


@pytest.mark.parametrize(
    "pick",
    [
        lambda graph: graph.vs[0],
        lambda graph: graph.vs[:2],
        lambda graph: nc.Rule(immune=[graph.vs[0]]),
        lambda graph: ig.VertexClustering(graph, [0, 1, 1, 1]),
        lambda graph: ig.VertexCover(graph, [[0, 1], [1, 2, 3]]),
    ],
)
def test_vertices_are_known_by_their_names(pick):
    def of(names):
        return fingerprint(pick(ig.Graph(4, vertex_attrs={"name": list(names)})))

    assert of("abcd") == of("abcd") != of("dcba")


def test_a_polars_frame_is_known_by_its_columns_however_it_is_stored():
    pl = pytest.importorskip("polars")
    frame = pl.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "w": [1, None]})
    assert fingerprint(pl.concat([frame[:1], frame[1:]], rechunk=False)) == fingerprint(frame)
    others = [frame[::-1], frame.rename({"w": "v"}), frame.fill_null(2), frame["w"]]
    assert len({fingerprint(value) for value in [frame, *others]}) == 5


def histogram(counts, start=3):
    return stats.rv_histogram((np.array(counts), start + np.arange(len(counts) + 1.0)))


DISTRIBUTIONS = [
    lambda size: stats.uniform(3 * size, 5 * size),
    lambda size: stats.binom(30, 0.05 * size),
    lambda size: histogram([1, 2, size]),
    lambda size: histogram([1, 2], start=3 * size)(),
    lambda size: stats.rv_discrete(values=([3, 4 * size], [0.5, 0.5])),
]
if hasattr(stats, "Binomial"):
    DISTRIBUTIONS += [
        lambda size: stats.Normal(mu=30 * size, sigma=1),
        lambda size: 30 + size * stats.Uniform(a=0, b=1),
        lambda size: stats.Binomial(n=30, p=0.05 * size),
    ]


@pytest.mark.filterwarnings("ignore::netcascade.DataWarning")
@pytest.mark.parametrize("make", DISTRIBUTIONS)
@pytest.mark.parametrize("hold", [lambda d: {"x": [d]}, lambda d: nc.ByGroup("a", {1: 0.5}, d)])
def test_scipy_distributions_differ_wherever_their_mass_lies(make, hold):
    first, again, near, far = (fingerprint(hold(make(size))) for size in (1, 1, 1.001, 10))
    assert first == again
    assert len({first, near, far}) == 3


def test_a_scipy_family_is_the_same_however_its_parameters_are_passed():
    assert fingerprint(stats.beta(2, 5)) == fingerprint(stats.beta(b=5.0, a=2, loc=0))


def test_the_last_digits_of_what_is_computed_do_not_count():
    class Rounded:
        def __init__(self, error):
            self.cdf = lambda x: stats.binom.cdf(x, 9, 0.5) * (1 + error)
            self.ppf = lambda q: stats.binom.ppf(q, 9, 0.5) * (1 + error)

    assert fingerprint(Rounded(1e-15)) == fingerprint(Rounded(-1e-15))


def test_estimated_thresholds_are_known_without_what_their_priors_solve_for(monkeypatch):
    def posterior(high):
        pieces = map(np.array, ([0], [0.1], [high], [1.0]))
        priors = [nc.TruncatedNormal(0.4, 0.25)]
        return fingerprint(Posterior(pd.RangeIndex(2), priors, np.zeros(2, int), *pieces))

    here = posterior(0.5)
    use_another_processor(monkeypatch)
    assert posterior(0.5) == here != posterior(0.6)
