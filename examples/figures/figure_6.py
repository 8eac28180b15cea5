"""Figure 6: the tipping point against the mean threshold."""

import numpy as np
import pandas as pd
import study
from matplotlib.figure import Figure

import netcascade as nc


def measure() -> pd.DataFrame:
    every = 4 if study.QUICK else 1
    # Identical thresholds tip in steps, which take a finer grid to show.
    fine, coarse = np.arange(20, 71, every) / 100, np.arange(8, 29, every) / 40
    thresholds = nc.grid(nc.TruncatedNormal, mean=fine, sd=0)
    thresholds += nc.grid(nc.TruncatedNormal, mean=coarse, sd=[0.05, 0.1, 0.15])
    return nc.tipping_points(study.synthetic(), thresholds, **study.RUN)


def draw(table: pd.DataFrame) -> Figure:
    figure = nc.plot.tipping_points(table, hue="threshold_sd", col="network").figure
    figure.set_size_inches(10, 5.5)  # room for the steps
    return figure


if __name__ == "__main__":
    study.make(__file__, measure, draw)
