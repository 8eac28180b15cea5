"""Figure 7: single cascades in phase space."""

import pandas as pd
import study
from matplotlib.figure import Figure

import netcascade as nc

RUNS = min(study.RUN["replicates"], 100)


def measure() -> pd.DataFrame:
    thresholds, run = study.normal([0, 0.2, 0.288]), study.RUN | {"replicates": RUNS}
    predicted = nc.phase_space(study.synthetic(), thresholds, 0.15, theory=True, **run)
    return pd.concat([predicted, nc.phase_space(study.real(), thresholds, 0.15, **run)])


def draw(table: pd.DataFrame) -> Figure:
    return nc.plot.phase_space(table, hue="threshold_sd", col="network").figure


if __name__ == "__main__":
    study.make(__file__, measure, draw)
