"""Figure 9: whether the largest jump survives in large networks and at small steps."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import study
from matplotlib.figure import Figure

import netcascade as nc

TITLES = {"n": "one initiator more", "dp": f"$N$ = {study.LARGE_N:,}", "theory": "theory"}


def measure() -> pd.DataFrame:
    thresholds, parts = study.normal([0, 0.2, 0.24, 0.26, 0.288]), []
    steps = [1 / study.LARGE_N, *(dp for dp in np.logspace(-4.5, -1, 8) if dp * study.LARGE_N > 2)]
    for name, kind in study.ENSEMBLES.items():
        sizes = [kind(n, 10) for n in [*study.SMALLER_N, study.N]]
        by_size = nc.jump_scaling(sizes, thresholds, **study.RUN).table
        large = kind(study.LARGE_N, 10)
        by_step = nc.jump_scaling(large, thresholds, dp=steps, **study.RUN).table
        one_more = by_step[by_step["dp"] == steps[0]].drop(columns="predicted")
        panels = {"n": pd.concat([by_size.drop(columns="predicted"), one_more]), "dp": by_step}
        parts += [rows.assign(network=name, against=x) for x, rows in panels.items()]
    return pd.concat(parts).drop(columns="fitted")


def draw(table: pd.DataFrame) -> Figure:
    figure, axes = plt.subplots(2, 3, figsize=(11, 6.5), sharey=True, layout="constrained")
    for row, (name, rows) in zip(axes, table.groupby("network", sort=False), strict=True):
        by_size, by_step = (rows[rows["against"] == x] for x in ("n", "dp"))
        theory = by_step.assign(max_jump=by_step["predicted"], stderr=0.0)
        for ax, (panel, words), part in zip(
            row, TITLES.items(), [by_size, by_step, theory], strict=True
        ):
            x = "n" if panel == "n" else "dp"
            nc.plot.jump_scaling(part.drop(columns="predicted"), x=x, hue="threshold_sd", ax=ax)
            ax.set_title(f"{name}: {words}", size=10)
            if ax is not axes[0, -1]:
                ax.get_legend().remove()
    axes[0, 0].set_ylim(2e-3, 1.2)
    return figure


if __name__ == "__main__":
    study.make(__file__, measure, draw)
