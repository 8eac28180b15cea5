"""A layout for large graphs, in which communities stand apart.

igraph's layouts of such graphs are either a featureless disc or take minutes. This one is t-SNE
of the adjacency matrix (Böhm et al., "Node embeddings via neighbor embeddings", 2025):
edges attract, and all nodes repel. It is told no communities, so it invents none. The repulsion is
a convolution on a grid, which makes a round linear in the size of the graph.
"""

import igraph as ig
import numpy as np
from scipy import fft, sparse

from netcascade._base.array_types import Floats
from netcascade.runner.progress import progress_bar

# Strong attraction first sorts the nodes out, and weak attraction then gives them room.
_ATTRACTION = np.concatenate([np.full(60, 12.0), np.geomspace(12, 0.6, 190)])
_MOMENTUM = 0.8
_GRAVITY = 0.005  # keeps small components near the rest
_LONGEST_MOVE = 1.0
_GRID = 96  # points each way
_LANDMARKS = 12


def tsne_layout(graph: ig.Graph, seed: int) -> Floats:
    """Return an (x, y) for each vertex of a simple undirected graph."""
    n = graph.vcount()
    sources, targets = np.array(graph.get_edgelist(), int).reshape(-1, 2).T
    degree = np.array(graph.degree())
    weights = (1 / degree[sources] + 1 / degree[targets]) / 2
    # A hub would overshoot if it moved as readily as a leaf.
    inertia = 1 + np.bincount(sources, weights, n) + np.bincount(targets, weights, n)

    points, velocity = _start(graph, np.random.default_rng(seed)), np.zeros((2, n))
    with progress_bar(len(_ATTRACTION), None, unit="round") as bar:
        for attraction in _ATTRACTION:
            gaps = points.take(targets, axis=1) - points.take(sources, axis=1)
            pulls = gaps * (weights / (1 + np.square(gaps).sum(axis=0)))
            pull = np.array(
                [np.bincount(sources, p, n) - np.bincount(targets, p, n) for p in pulls]
            )
            force = pull + (_repulsion(points) - _GRAVITY * points) / attraction
            velocity = _MOMENTUM * velocity + 2 * force / inertia
            velocity /= np.maximum(np.hypot(*velocity) / _LONGEST_MOVE, 1)
            points += velocity
            bar.update()
    return points.T


def _start(graph: ig.Graph, rng: np.random.Generator) -> Floats:
    """Place nodes by their distances to a few landmarks, so that a lattice starts unfolded."""
    n, giant = graph.vcount(), max(graph.connected_components(), key=len)
    landmarks = np.unique(rng.choice(giant, _LANDMARKS)).tolist()
    distances = np.array(graph.distances(landmarks), float)[:, giant]
    distances -= distances.mean(axis=1, keepdims=True)
    axes = np.linalg.svd(distances, full_matrices=False).Vh[:2] * np.sqrt(len(giant))
    points = rng.normal(size=(2, n))
    points[: len(axes), giant] = axes + 0.01 * points[: len(axes), giant]
    return points


def _repulsion(points: Floats) -> Floats:
    """Return the push on each point from all others, with each spread over four grid points."""
    n = points.shape[1]
    spacing = np.ptp(points, axis=1).max() / (_GRID - 2)
    within, cell = np.modf((points - points.min(axis=1, keepdims=True)) / spacing)
    x, y = within
    shares = np.column_stack([(1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y])
    corners = (cell[0] * _GRID + cell[1]).astype(int)[:, None] + [0, 1, _GRID, _GRID + 1]
    spread = sparse.csr_array(
        (shares.ravel(), corners.ravel(), 4 * np.arange(n + 1)), (n, _GRID**2)
    )

    side = 2 * _GRID  # the padding keeps the convolution from wrapping round
    offsets = (fft.fftfreq(side, 1 / side) * spacing).astype(np.float32)
    dx, dy = offsets[:, None], offsets[None, :]
    closeness = 1 / (1 + dx**2 + dy**2)
    kernels = fft.rfft2(np.array([closeness, dx * closeness**2, dy * closeness**2]))
    density = spread.sum(axis=0).reshape(_GRID, _GRID).astype(np.float32)
    fields = fft.irfft2(kernels * fft.rfft2(density, (side, side)))[:, :_GRID, :_GRID]
    crowding, *push = (spread @ fields.reshape(3, -1).T).T
    return np.array(push) / crowding.mean()
