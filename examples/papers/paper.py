"""What the replications share. With QUICK=1 they use small networks and few replicates."""

import os
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

QUICK = os.environ.get("QUICK", "") not in ("", "0")
FOLDER = Path("output", "papers-quick" if QUICK else "papers")


def panels(*titles: str) -> list[Axes]:
    """Make a figure with a row of panels."""
    size = 4.2 * len(titles), 3.6
    _, axes = plt.subplots(1, len(titles), figsize=size, squeeze=False, layout="constrained")
    for ax, title in zip(axes[0], titles, strict=True):
        ax.set_title(title, size=10)
        ax.spines[["top", "right"]].set_visible(False)
    return list(axes[0])


def save(script: str) -> None:
    """Write the current figure as PNG and PDF, under the script's name."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    for suffix in [".png"] if QUICK else [".png", ".pdf"]:
        plt.savefig(FOLDER / Path(script).with_suffix(suffix).name, dpi=100 if QUICK else 300)
