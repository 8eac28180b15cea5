"""Figure 3: cascade size against the share of initiators."""

import numpy as np
import pandas as pd
import study
from matplotlib.figure import Figure

import netcascade as nc


def measure() -> pd.DataFrame:
    thresholds = study.normal([0, 0.1, 0.15, 0.2, 0.24, 0.26, 0.288])
    return study.sweep_four_networks(thresholds, np.arange(251) / 500)


def draw(table: pd.DataFrame) -> Figure:
    return nc.plot.sweep(table, x="p", hue="threshold_sd", col="network").figure


if __name__ == "__main__":
    study.make(__file__, measure, draw)
