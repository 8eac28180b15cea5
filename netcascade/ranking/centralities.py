"""Centralities that need no experiment. On a directed graph each measures influence going out."""

import warnings
from collections.abc import Callable
from typing import Any

import igraph as ig
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from netcascade._base.array_types import Floats
from netcascade._base.errors import NotApplicableError, warn
from netcascade._base.streams import seeded_igraph
from netcascade.graph.nodes import Vertices
from netcascade.graph.prepared import PreparedGraph
from netcascade.model import kernels
from netcascade.model.scenario import Scenario
from netcascade.runner import Plan, Total
from netcascade.runner.summaries import Summary, Tally

DRAWS = 100
"""The default replicates of complex centrality."""

DIFFUSION_STEPS = 3

_DENSE = 64  # nodes, up to which all eigenvalues are cheaper than one
_MOST_SHIFTS, _PRECISION, _TINY = 1000, 1e-12, 1e-250  # of inverse iteration
_JOBS, _JOB_NODES = 32, 256  # at most so many jobs share the nodes, with at least so many each
_ARCS_IN_SECOND = 10**8  # of breadth-first search, roughly
_LONG = 60  # seconds


def complex_plan(scenario: Scenario, vertices: Vertices, replicates: int) -> Plan[Floats]:
    """Plan the complex centrality of some vertices."""
    n = scenario.graph.n

    def summarise(block: range, sums: NDArray[np.int64]) -> Summary:
        return {"distances": Tally.of_ratios(sums.clip(0), n * (sums >= 0))}

    def finish(totals: list[Total]) -> Floats:
        return np.concatenate([total["distances"].mean for total in totals])

    parts = np.array_split(vertices, min(1 + len(vertices) // _JOB_NODES, _JOBS))
    jobs = [
        kernels.complex_distances(scenario, part).then(summarise).job(replicates) for part in parts
    ]
    return Plan(jobs, finish)


def diffusion(
    graph: PreparedGraph, steps: int = DIFFUSION_STEPS, probability: float | None = None
) -> Floats:
    """Return the row sums of Σ (qA)^t, for t from 1 to `steps`."""
    adjacency = graph.adjacency
    arrays = np.ones(adjacency.arcs), adjacency.targets, adjacency.offsets
    matrix = sparse.csr_array(arrays, shape=(graph.n, graph.n))
    if probability is None:
        probability = 1 / _largest_eigenvalue(matrix, adjacency.directed) if adjacency.arcs else 0
    walks, total = np.ones(graph.n), np.zeros(graph.n)
    with np.errstate(over="ignore"):
        for _ in range(steps):
            walks = matrix @ (probability * walks)
            if np.array_equal(total, total := total + walks):
                break
    if not np.isfinite(total).all():
        raise ValueError(f"The walks of {steps:,} steps are too many to count; use fewer.")
    return total


def _largest_eigenvalue(matrix: Any, directed: bool) -> float:
    from scipy.sparse import csgraph, linalg

    if directed:  # arcs on no cycle add only eigenvalues of 0, which slow the search
        component, arcs = (
            csgraph.connected_components(matrix, connection="strong")[1],
            matrix.tocoo(),
        )
        if not (on_cycle := component[arcs.row] == component[arcs.col]).any():
            raise NotApplicableError(
                "A graph without cycles has no eigenvalue but 0, and so no default probability "
                "for diffusion centrality. Use nc.diffusion_centrality with probability=."
            )
        matrix = sparse.csr_array((on_cycle * 1.0, (arcs.row, arcs.col)), shape=matrix.shape)
    if (n := matrix.shape[0]) <= _DENSE:
        return float(np.linalg.eigvals(matrix.toarray()).real.max())
    solve, which = (linalg.eigs, "LR") if directed else (linalg.eigsh, "LA")
    options = {"k": 1, "which": which, "v0": np.ones(n), "return_eigenvectors": False}
    try:
        return float(solve(matrix, tol=1e-10, maxiter=20, **options)[0].real)
    except linalg.ArpackNoConvergence:  # on a path or a lattice, many lie very close to the largest
        return _perron_root(matrix) if directed else float(solve(matrix, tol=1e-4, **options)[0])


def _perron_root(matrix: Any) -> float:
    """Find the largest eigenvalue of a non-negative matrix by shifted inverse iteration.

    For a positive x it is at most the largest of Ax / x, and that bound is the next shift. Long
    cycles put many other eigenvalues nearly as far from 0, but none so near to the shift.
    """
    from scipy.sparse import linalg

    identity, x = sparse.eye_array(matrix.shape[0]), np.ones(matrix.shape[0])
    bound = float((matrix @ x).max())
    for _ in range(_MOST_SHIFTS):
        shift = bound * (1 + _PRECISION)  # which keeps the system from being singular
        y = linalg.splu(sparse.csc_array(shift * identity - matrix)).solve(x)
        before, bound = bound, shift - float((x / y).min())
        if before - bound <= _PRECISION * bound:
            return bound
        x = np.maximum(y / y.max(), _TINY)
    raise NotApplicableError(
        "The largest eigenvalue of this graph could not be found, so there is no default "
        "probability for diffusion centrality. Use nc.diffusion_centrality with probability=."
    )


def _closeness(graph: PreparedGraph) -> Floats:
    """Scale a node's closeness by the share of the others that it reaches (Wasserman and Faust)."""
    simple = _for_all_pairs("closeness", graph)
    if simple.is_directed():
        reached = np.array(simple.neighborhood_size(order=graph.n, mode="out"))
    else:
        components = simple.connected_components()
        reached = np.take(components.sizes(), components.membership)
    return np.nan_to_num(simple.closeness(mode="out")) * ((reached - 1) / max(graph.n - 1, 1))


def _reversed(graph: PreparedGraph) -> ig.Graph:
    """Igraph credits a node for arcs in, and influence runs along arcs out."""
    simple = graph.simple()
    if simple.is_directed():
        (simple := simple.copy()).reverse_edges()
    return simple


def _eigenvector(graph: PreparedGraph) -> list[float]:
    # igraph warns that nodes beyond the dominant component get 0, which the manual says too.
    with seeded_igraph(0), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return _reversed(graph).eigenvector_centrality()


def _for_all_pairs(name: str, graph: PreparedGraph) -> ig.Graph:
    if (seconds := graph.n * graph.adjacency.arcs / _ARCS_IN_SECOND) > _LONG:
        warn(
            f"{name} searches the graph from every node, which may take about {seconds / 60:,.0f} "
            "minutes here. pagerank and diffusion centrality take seconds.",
            RuntimeWarning,
        )
    return graph.simple()


FROM_IGRAPH: dict[str, Callable[[PreparedGraph], ArrayLike]] = {
    "pagerank": lambda graph: _reversed(graph).pagerank(),
    "eigenvector": _eigenvector,
    "betweenness": lambda graph: _for_all_pairs("betweenness", graph).betweenness(),
    "closeness": _closeness,
}
