"""Nematzadeh, Ferrara, Flammini and Ahn (2014): there is a best modularity for a cascade.

Checked, for two equal communities with 17% of all nodes starting in one of them: the cascade is
global only where about 0.21 to 0.30 of the edges run between them, as theory predicts.
It fails at the edges of that range, where a finite graph tips only in some replicates.
"""

import matplotlib.pyplot as plt
import numpy as np

import netcascade as nc

N, REPLICATES = 50_000, 20

mixing = np.arange(0.05, 0.46, 0.01).round(2)
networks = nc.grid(nc.PlantedPartition, n=N, mean_degree=20, mixing=mixing)
run = {"within": nc.Where("community", 0), "theory": True, "replicates": REPLICATES, "rng": 2014}
table = nc.sweep(networks, 0.4, p=0.17, **run)
by_community = nc.sweep(networks, 0.4, p=0.17, by="community", **run)

_, axes = plt.subplots(1, 2, figsize=(8.4, 3.6), layout="constrained")
axes[0].set_title("The whole network")
axes[1].set_title("The seeded community (0) and the other")
nc.plot.sweep(table, x="mixing", ax=axes[0])
nc.plot.sweep(by_community, x="mixing", ax=axes[1])
for ax in axes:
    ax.set_xlabel("Share of edges between the communities")
plt.savefig("nematzadeh_2014.png", dpi=200)
