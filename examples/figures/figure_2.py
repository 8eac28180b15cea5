"""Figure 2: one set of initiators on Facebook, with identical and with varied thresholds."""

import pandas as pd
import study
from matplotlib.figure import Figure

import netcascade as nc

GRAPH = list(study.real().values())[-1]


def cascades() -> dict[str, nc.Cascade]:
    return {
        f"Threshold sd = {form.sd:g}": nc.cascade(GRAPH, form, p=0.2, rng=study.RUN["rng"])
        for form in study.normal([0, 0.2])
    }


def measure() -> pd.DataFrame:
    nodes = {label: cascade.nodes for label, cascade in cascades().items()}
    return pd.concat(nodes, names=["cascade"]).reset_index()


def draw(_: pd.DataFrame) -> Figure:
    return nc.plot.snapshots(cascades())[0, 0].figure


if __name__ == "__main__":
    study.make(__file__, measure, draw)
