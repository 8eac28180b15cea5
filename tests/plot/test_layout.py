"""The layout of large graphs."""

import igraph as ig
import numpy as np
import pytest
from scipy.spatial import KDTree

from netcascade.plot._drawing import Drawing
from netcascade.plot._layout import _repulsion, tsne_layout


def test_nodes_lie_among_their_own_community():
    rng, community = np.random.default_rng(1), np.arange(1200) // 100
    sources = rng.integers(1200, size=7000)
    inside = 100 * community[sources] + rng.integers(100, size=7000)
    targets = np.where(rng.random(7000) < 0.85, inside, rng.integers(1200, size=7000))
    points = tsne_layout(ig.Graph(1200, np.column_stack([sources, targets])).simplify(), 0)
    nearest = KDTree(points).query(points, 6)[1][:, 1:]
    assert (community[nearest] == community[:, None]).mean() > 0.95  # by chance, 1 in 12


def test_the_grid_gives_the_sum_over_all_pairs():
    points = np.random.default_rng(1).normal(size=(2, 300))
    gaps = points[:, :, None] - points[:, None, :]
    closeness = 1 / (1 + (gaps**2).sum(axis=0))
    exact = (gaps * closeness**2).sum(axis=2) / closeness.sum(axis=1).mean()
    np.testing.assert_allclose(_repulsion(points), exact, atol=0.02 * abs(exact).max())


@pytest.mark.parametrize("graph", [ig.Graph(1001), ig.Graph.Star(1001)], ids=["empty", "star"])
def test_odd_graphs_get_a_place_for_each_node(graph):
    points = tsne_layout(graph, 0)
    assert np.isfinite(points).all()
    assert len(np.unique(points.round(3), axis=0)) > 900


def test_a_slow_layout_is_announced_before_it_starts():
    with pytest.raises(UserWarning, match="Leave out layout='kk'"):  # tests raise their warnings
        Drawing(ig.Graph.Ring(5000), range(5000), "kk", 0)
