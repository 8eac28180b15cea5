"""An option with a fixed set of values refuses any other value by name, whatever its type."""

import igraph as ig
import numpy as np
import pandas as pd
import pytest

import netcascade as nc

TABLE_OPTIONS = ["sep", "decimal", "encoding", "relation", "header"]
OPTIONS = {
    nc.read: ["format", "combine", "drop_zeros", "two_mode", *TABLE_OPTIONS],
    nc.prepare: ["format", "combine", "drop_zeros", "two_mode", *TABLE_OPTIONS],
    nc.read_contacts: ["time", *TABLE_OPTIONS],
    nc.read_add_health: ["ties"],
    nc.read_communities: ["format", "column", "encoding"],
}


@pytest.mark.parametrize("value", [[], np.array(["a", "b"]), pd.NA, 1.5], ids=repr)
def test_an_odd_value_is_refused_by_name(tmp_path, value):
    path = tmp_path / "edges.txt"
    path.write_text("0 1\n1 2\n")
    for reader, options in OPTIONS.items():
        graph = [ig.Graph(3)] if reader is nc.read_communities else []
        for option in options:
            with pytest.raises((TypeError, ValueError), match=f"^{option}[= ]"):
                reader(path, *graph, **{option: value})
