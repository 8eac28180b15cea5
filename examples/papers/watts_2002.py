"""Watts (2002): one initiator starts global cascades only within a window of mean degrees.

Checked: at threshold 0.18 the share of global cascades follows theory inside the window, and is
near 0 outside it. Sizes are widely spread at its lower edge, and have two modes at its upper one.
It fails just above the upper edge, where a finite graph still has a few global cascades.
"""

import numpy as np
from paper import QUICK, panels, save

import netcascade as nc

N, REPLICATES, THRESHOLD = (1000, 50, 0.18) if QUICK else (10_000, 1000, 0.18)
run = {"initiator_count": 1, "replicates": REPLICATES, "rng": 2002}

networks = nc.grid(nc.ErdosRenyi, n=N, mean_degree=np.arange(0.5, 7.3, 0.25))
table = nc.sweep(networks, THRESHOLD, global_cutoff=0.1, theory=True, **run)
table["theory"] = [nc.theory.cascade_probability(network, THRESHOLD) for network in networks]
window = nc.theory.cascade_window(THRESHOLD)
edges = nc.grid(nc.ErdosRenyi, n=N, mean_degree=[1.05, 5.5])
sizes = nc.sweep(edges, THRESHOLD, per_replicate=True, **run)

axes = panels("The cascade window", "Mean size", "Sizes at the window's edges")
nc.plot.sweep(table, x="mean_degree", y="global_cascade_probability", ax=axes[0])
axes[0].plot(table["mean_degree"], table["theory"], "k:", label="predicted")
axes[0].axvspan(*window, color="0.93", zorder=0, label="window")
axes[0].legend(frameon=False, fontsize="small", loc="lower center")
nc.plot.sweep(table, x="mean_degree", ax=axes[1])
nc.plot.size_distribution(sizes, log=True, ax=axes[2])
save(__file__)
