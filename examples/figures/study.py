"""What the figures of Karampourniotis et al. (2015) share: networks, sizes and output.

Each script has ``measure``, which returns a table, and ``draw``, which plots that table. These
environment variables apply to all of them:

QUICK=1      small networks and few replicates
SCHOOL=path  your Add Health friendship file, in place of the synthetic school
REDRAW=1     draw again from the saved tables, without simulating
"""

import os
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import igraph as ig
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import netcascade as nc

QUICK, REDRAW = (os.environ.get(name, "") not in ("", "0") for name in ("QUICK", "REDRAW"))
FOLDER = Path("output", "figures-quick" if QUICK else "figures")

N, LARGE_N = (1000, 4000) if QUICK else (10_000, 100_000)
SMALLER_N = [500] if QUICK else [500, 2000]
RUN: dict[str, Any] = {"replicates": 20 if QUICK else 1000, "rng": 2015}

ENSEMBLES = {"Erdős–Rényi": nc.ErdosRenyi, "Scale-free": nc.ScaleFree}


def synthetic(n: int = N) -> dict[str, Any]:
    return {name: kind(n, 10) for name, kind in ENSEMBLES.items()}


@cache
def real() -> dict[str, ig.Graph]:
    if path := os.environ.get("SCHOOL"):
        school = {"High school (Add Health)": nc.read_add_health(path, giant=True)}
    else:
        school = {"Synthetic school": nc.datasets.load("synthetic-school")}
    if QUICK and not os.environ.get("NETCASCADE_DATA"):  # so that it needs no download
        return school | {"Karate club": nc.datasets.load("karate")}
    return school | {"Facebook": nc.datasets.load("facebook")}


def normal(sds: Iterable[float]) -> list[nc.TruncatedNormal]:
    return nc.grid(nc.TruncatedNormal, mean=0.5, sd=list(sds))


def sweep_four_networks(thresholds: Any, p: Any) -> pd.DataFrame:
    """Sweep all four networks, with theory for the two synthetic ones."""
    predicted = nc.sweep(synthetic(), thresholds, p, theory=True, **RUN)
    tables = [predicted.drop(columns="predicted_finite"), nc.sweep(real(), thresholds, p, **RUN)]
    return pd.concat(tables, ignore_index=True)


def sweep_sizes(kind: Any) -> pd.DataFrame:
    """Sweep one kind of ensemble at every size, with finite-size theory and its one limit."""
    thresholds, p = normal([0, 0.2, 0.26, 0.28]), np.arange(201) / 500
    networks = [kind(n, 10) for n in [*SMALLER_N, N, LARGE_N]]
    table = nc.sweep(networks, thresholds, p, theory=True, **RUN)
    return table.assign(predicted=table["predicted"].where(table["n"] == LARGE_N))


def make(
    script: str,
    measure: Callable[[], pd.DataFrame],
    draw: Callable[[pd.DataFrame], Figure],
) -> None:
    """Write a script's table as CSV, and its figure as PNG and PDF. docs/study.md has captions."""
    stem = FOLDER / Path(script).stem
    FOLDER.mkdir(parents=True, exist_ok=True)
    if not REDRAW:
        measure().to_csv(stem.with_suffix(".csv"), index=False, float_format="%.8g")
    figure = draw(pd.read_csv(stem.with_suffix(".csv")))
    for ax, letter in zip(figure.axes, ascii_lowercase, strict=False):
        ax.set_title(letter, loc="left", weight="bold", size=11)
    for suffix in [".png"] if QUICK else [".png", ".pdf"]:
        figure.savefig(stem.with_suffix(suffix), dpi=100 if QUICK else 300)
    plt.close(figure)
