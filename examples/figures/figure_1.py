"""Figure 1: cascade size against the sd of thresholds."""

import numpy as np
import pandas as pd
import study
from matplotlib.figure import Figure

import netcascade as nc


def measure() -> pd.DataFrame:
    sds = [0, 0.002, *np.arange(1, 29, 3 if study.QUICK else 1) / 100, 0.288]
    return study.sweep_four_networks(study.normal(sds), [0.05, 0.1, 0.12, 0.15, 0.2, 0.25, 0.27])


def draw(table: pd.DataFrame) -> Figure:
    grid = nc.plot.sweep(table, x="threshold_sd", hue="p", col="network")
    for ax in grid.axes.flat:
        for line in ax.lines:
            if line.get_linestyle() == "-":
                line.set(marker="o", markersize=4, markevery=[0])
    return grid.figure


if __name__ == "__main__":
    study.make(__file__, measure, draw)
