"""Results in a notebook."""

import dataclasses

import igraph as ig

import netcascade as nc
from netcascade._base.results import Result


def test_a_result_shows_its_summary_and_its_tables_with_names_as_text():
    graph = ig.Graph([(0, 1)], vertex_attrs={"name": ["<b>Ann</b>", "Bo"]})
    page = nc.cascade(graph, 0.5, initiators="Bo")._repr_html_()
    assert "&lt;Cascade: 2 of 2 nodes active" in page
    assert page.count("<table") == 2
    assert "&lt;b&gt;Ann" in page
    assert "<b>" not in page


def test_every_class_of_results_is_one():
    classes = [kind for kind in vars(nc).values() if dataclasses.is_dataclass(kind)]
    holding_tables = [
        kind
        for kind in classes
        if kind is not nc.Rule and any("DataFrame" in str(f.type) for f in dataclasses.fields(kind))
    ]
    assert len(holding_tables) >= 7
    assert all(issubclass(kind, Result) for kind in holding_tables)
