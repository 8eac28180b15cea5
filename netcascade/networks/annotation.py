"""A table of nodes as vertex attributes, in the types that igraph's writers keep."""

import math

import igraph as ig
import numpy as np
import pandas as pd

from netcascade._base.arguments import checks_keywords, is_number
from netcascade.graph.nodes import align
from netcascade.graph.prepared import GraphLike, as_prepared


@checks_keywords
def annotate(graph: GraphLike, table: pd.DataFrame | pd.Series) -> ig.Graph:
    """Return a copy of a graph with a table's columns as vertex attributes.

    Save it with ``write_graphml`` to open it in Gephi or Cytoscape. So that each attribute keeps
    one type in the file, a missing number becomes NaN, and missing text becomes empty.

    Parameters
    ----------
    graph
        The graph. An attribute with a column's name is replaced in the copy.
    table
        Rows by node, such as the result of `node_summary`, or a named Series such as that of
        `cascade_centrality`. Nodes without a row get missing values.

    Examples
    --------
    >>> star = ig.Graph.Star(3)
    >>> nc.annotate(star, nc.cascade_centrality(star, method="exact")).vs["cascade_centrality"]
    [3.0, 2.0, 2.0]
    """
    prepared = as_prepared(graph)
    annotated = prepared.to_graph()
    set_columns(annotated, in_vertex_order(prepared.index, table))
    return annotated


def in_vertex_order(index: pd.Index, table: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """Match the rows of a table, or a named Series, with all nodes."""
    if isinstance(table, pd.Series) and table.name is not None:
        table = table.to_frame()
    if not isinstance(table, pd.DataFrame):
        raise TypeError(
            f"table must be a DataFrame or a named Series, not this {type(table).__name__}."
        )
    if "node" in table.columns and table.index.name != "node":
        table = table.set_index("node")  # as it comes from a CSV file
    hint = " For a table of several networks, select one network's rows."
    if not table.index.is_unique:
        raise ValueError(f"table has several rows for one node.{hint}")
    rows = align(index, pd.Series(np.arange(len(table)), table.index), "table", complete=False)
    places = np.where(pd.isna(rows), -1, rows).astype(int)
    return table.reset_index(drop=True).reindex(places).set_axis(index)


def set_columns(graph: ig.Graph, table: pd.DataFrame) -> None:
    """Set columns, whose rows are in vertex order, as attributes."""
    if "name" in table.columns:
        raise ValueError("A column called 'name' would rename the nodes; rename or drop it.")
    for name, column in table.items():
        values, missing = column.astype(object).tolist(), column.isna().tolist()
        present = [value for value, lacks in zip(values, missing, strict=True) if not lacks]
        if all(is_number(value) or isinstance(value, bool) for value in present):
            plain = list(map(float, present)) if column.dtype == object else present
            blank: float | str = math.nan
        else:
            plain, blank = list(map(str, present)), ""
        remaining = iter(plain)
        graph.vs[str(name)] = [blank if lacks else next(remaining) for lacks in missing]
