"""Figure 5: how the response converges as scale-free networks grow."""

import pandas as pd
import study
from matplotlib.figure import Figure

import netcascade as nc


def measure() -> pd.DataFrame:
    return study.sweep_sizes(nc.ScaleFree)


def draw(table: pd.DataFrame) -> Figure:
    return nc.plot.sweep(table, x="p", hue="n", col="threshold_sd").figure


if __name__ == "__main__":
    study.make(__file__, measure, draw)
