"""Watts (2002): one initiator starts global cascades only within a window of mean degrees.

Checked: at threshold 0.18 the share of global cascades follows theory inside the window, and is
near 0 outside it. Sizes are widely spread at its lower edge, and have two modes at its upper one.
It fails just above the upper edge, where a finite graph still has a few global cascades.
"""

import matplotlib.pyplot as plt
import numpy as np

import netcascade as nc

N, REPLICATES = 10_000, 1000
THRESHOLD = 0.18
run = {"initiator_count": 1, "replicates": REPLICATES, "rng": 2002}

networks = nc.grid(nc.ErdosRenyi, n=N, mean_degree=np.arange(0.5, 7.3, 0.25))
table = nc.sweep(networks, THRESHOLD, global_cutoff=0.1, theory=True, **run)
table["theory"] = [nc.theory.cascade_probability(network, THRESHOLD) for network in networks]
window = nc.theory.cascade_window(THRESHOLD)
edges = nc.grid(nc.ErdosRenyi, n=N, mean_degree=[1.05, 5.5])
sizes = nc.sweep(edges, THRESHOLD, per_replicate=True, **run)

_, axes = plt.subplots(1, 3, figsize=(12.6, 3.6), layout="constrained")
axes[0].set_title("The cascade window")
axes[1].set_title("Mean size")
axes[2].set_title("Sizes at the window's edges")
nc.plot.sweep(table, x="mean_degree", y="global_cascade_probability", ax=axes[0])
axes[0].plot(table["mean_degree"], table["theory"], "k:", label="predicted")
axes[0].axvspan(*window, color="0.93", zorder=0, label="window")
axes[0].legend(frameon=False, fontsize="small", loc="lower center")
nc.plot.sweep(table, x="mean_degree", ax=axes[1])
nc.plot.size_distribution(sizes, log=True, ax=axes[2])
plt.savefig("watts_2002.png", dpi=200)
