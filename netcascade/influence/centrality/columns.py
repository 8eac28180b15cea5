"""The columns of the summaries by node and by community: which there are, and their values."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netcascade._base.arguments import check_choice, is_collection
from netcascade.graph.groups import By, Groups, as_groups
from netcascade.graph.prepared import PreparedGraph
from netcascade.influence.centrality.measures import AS_FOLLOWER, SIMULATED, Task
from netcascade.influence.centrality.precision import SIZES
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import Uniform
from netcascade.networks.communities import find_communities
from netcascade.ranking import centralities
from netcascade.runner import Total
from netcascade.simulation.experiment import Experiment

Columns: TypeAlias = dict[str, Any]

UNIFORM = Uniform()
"""The default thresholds."""

SUFFIXES = ("", "_stderr", "_null", "_null_stderr")
"""Those of the columns that a simulated measure may have."""

_MEASURE_OF = {name + suffix: name for name in SIMULATED for suffix in SUFFIXES}


def _in_degree(graph: PreparedGraph) -> NDArray[Any]:
    return graph.adjacency.degree.astype(np.int64)


def _out_degree(graph: PreparedGraph) -> NDArray[Any]:
    return np.diff(graph.adjacency.offsets)


def _core(graph: PreparedGraph) -> NDArray[Any]:
    return np.array(graph.simple().coreness(mode="out"))


def _clustering(graph: PreparedGraph) -> NDArray[Any]:
    simple = graph.simple()
    undirected = simple.as_undirected() if simple.is_directed() else simple
    return np.array(undirected.transitivity_local_undirected(mode="nan"))


DEGREES = "degree", "in_degree", "out_degree"

STRUCTURE: dict[str, Callable[[PreparedGraph], NDArray[Any]]] = {
    "degree": _out_degree,
    "in_degree": _in_degree,
    "out_degree": _out_degree,
    "core": _core,
    "clustering": _clustering,
}

ON_REQUEST: dict[str, Callable[[PreparedGraph], ArrayLike]] = {
    "diffusion_centrality": centralities.diffusion,
    **centralities.FROM_IGRAPH,
}
"""Columns that are not among the defaults. A vertex attribute of such a name stands for it."""


def communities(graph: PreparedGraph, by: By | None, user: str) -> Groups:
    """Resolve ``by=``: by default the attribute ``community``, or else detected communities."""
    if by is None:
        by = "community" if "community" in graph.attribute_names else find_communities(graph)
    groups = as_groups(by, graph)
    groups.partition(user)
    return groups


def choose_columns(
    experiments: list[Experiment],
    columns: Any,
    precision: float | None,
    before: Sequence[str] = (),
    after: Sequence[str] = (),
    on_request: Sequence[str] = (),
    has_null: bool = False,
) -> list[str]:
    """Resolve ``columns=``. The caller's own stand `before` and `after` the simulated ones."""
    directed = any(one.network.require_graph().adjacency.directed for one in experiments)
    degrees, has_p = (
        ["in_degree", "out_degree"] if directed else ["degree"],
        experiments[0].design.start.shares,
    )
    if columns is None:
        simulated = [name for name in SIMULATED if has_p or name not in AS_FOLLOWER]
        return [*degrees, "core", "clustering", *before, *simulated, *after]
    chosen: list[str] = []
    for name in columns if is_collection(columns) else [columns]:
        if isinstance(name, str) and name in _MEASURE_OF:
            if "_null" in name and not has_null:
                raise ValueError(f"The column {name!r} needs null=, in nc.node_summary.")
            name = _MEASURE_OF[name]
        if (
            check_choice("columns", name, [*STRUCTURE, *before, *SIMULATED, *after, *on_request])
            in AS_FOLLOWER
            and not has_p
        ):
            raise ValueError(f"The column {name!r} needs p=, the share of random initiators.")
        chosen += degrees if name == "degree" else [name]
    if not chosen:
        raise ValueError("columns is empty; name one or several, or leave it out for all.")
    if precision and not set(SIZES) & set(chosen):
        raise ValueError(f"precision= governs {' and '.join(SIZES)}; columns has neither.")
    return list(dict.fromkeys(chosen))


def follower_count(experiment: Experiment, scenario: Scenario, columns: Collection[str]) -> int:
    """Return the number of random initiators, if some columns are of nodes as followers."""
    return int(experiment.counts(scenario)[0]) if set(AS_FOLLOWER) & set(columns) else 0


def replicates_run(totals: Sequence[Total]) -> dict[str, Any]:
    """Return ``.attrs`` with the fewest replicates that each measure has in any scenario."""
    falling = sorted(totals, key=lambda total: -total.replicates)
    counts = {name: total.replicates for total in falling for name in total}
    return {"replicates": {name: n for name, n in counts.items() if not name.endswith("_null")}}


def estimates(tasks: Sequence[Task], totals: Sequence[Total], n: int) -> Columns:
    """Return each measure and its ``_stderr``, for all nodes or all communities."""
    found = {}
    for task, total in zip(tasks, totals, strict=True):
        for name, tally in total.items():
            unit = n if name.startswith("neighborhood_cascade_size") else 1
            found[name] = mean = tally.mean / unit
            # A node may adopt in one replicate only, which tells nothing of the spread.
            stderr = np.where(tally.w**2 > tally.ww, tally.stderr / unit, np.nan)
            found[f"{name}_stderr"] = 0 * mean if task.exact else stderr
    return found


def arrange_columns(
    found: Columns, columns: Sequence[str], unlabelled: NDArray[np.bool_]
) -> Columns:
    """Pick columns, each with any error and null. Those in no community have no spillover."""
    picked = {}
    for column in columns:
        names = [column + suffix for suffix in SUFFIXES] if column in SIMULATED else [column]
        for name in filter(found.__contains__, names):
            values = found[name]
            picked[name] = np.where(unlabelled, np.nan, values) if column == "spillover" else values
    return picked
