"""Hackett, Melnik and Gleeson (2011): triangles change a cascade, as their theory predicts.

Checked: at the same mean degree, the size of cascades follows the theory with triangles, where
theory without them can be wrong by most of the network.
It fails beside a jump in the predicted size, which a finite graph smooths.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import netcascade as nc

N, REPLICATES = 100_000, 10
run = {"theory": True, "replicates": REPLICATES, "rng": 2011}
shares = [0, 0.5, 1]

degrees = np.arange(1, 7.1, 0.25)
networks = nc.grid(nc.Clustered, n=N, mean_degree=degrees, triangle_share=shares)
unprompted = nc.sweep(networks, stats.norm(0.28, 0.1), p=0, **run)
networks = nc.grid(nc.Clustered, n=N, mean_degree=6, triangle_share=shares)
seeded = nc.sweep(networks, 0.5, p=np.arange(0.05, 0.255, 0.01), **run)

_, axes = plt.subplots(1, 2, figsize=(8.4, 3.6), layout="constrained")
axes[0].set_title("Normal thresholds (0.28, 0.1), no initiators")
axes[1].set_title("Threshold 0.5, mean degree 6")
nc.plot.sweep(unprompted, x="mean_degree", hue="triangle_share", ax=axes[0])
nc.plot.sweep(seeded, x="p", hue="triangle_share", ax=axes[1])
plt.savefig("hackett_2011.png", dpi=200)
