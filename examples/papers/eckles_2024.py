"""Eckles, Mossel, Rahimian and Sen (2024): with a little noise, long ties speed complex contagion.

Checked, on a ring with four neighbours where two are needed: with noise 1/√n, the more of the
longer ring edges are replaced by random ones, the sooner all adopt.
It fails without noise: then a gap in the ring stops the cascade, as in Centola and Macy (2007).
"""

import igraph as ig
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import netcascade as nc

N, REPLICATES = 500, 200


def ring(long_ties: int, rng: np.random.Generator) -> ig.Graph:
    """Keep the cycle, and replace some of the edges to second neighbours."""
    second = [(v, (v + 2) % N) for v in rng.permutation(N)[long_ties:]]
    cycle = [(v, (v + 1) % N) for v in range(N)]
    return ig.Graph(cycle + second + rng.integers(N, size=(long_ties, 2)).tolist())


networks = nc.grid(nc.Ensemble, ring, long_ties=[0, 2, 5, 10, 20, 35, 50])
run = {"initiators": [0, 1], "time_to": 1, "replicates": REPLICATES, "rng": 2024}
table = pd.concat(
    nc.sweep(networks, nc.Count(2), noise=noise, **run).assign(noise=label)
    for label, noise in {"1/√n": N**-0.5, "none": 0}.items()
).drop(columns="mean_degree")

_, axes = plt.subplots(1, 2, figsize=(8.4, 3.6), layout="constrained")
axes[0].set_title("With noise")
axes[1].set_title("With and without it")
nc.plot.sweep(table[table["noise"] != "none"], x="long_ties", y="time_to", ax=axes[0])
axes[0].set(ylim=(0, None), ylabel="Steps until all adopt")
nc.plot.sweep(table, x="long_ties", hue="noise", ax=axes[1])
plt.savefig("eckles_2024.png", dpi=200)
