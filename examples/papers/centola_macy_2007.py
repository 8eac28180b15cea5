"""Centola and Macy (2007): long ties speed a simple contagion, and stop a complex one.

Checked, on a torus with eight neighbours that is seeded by one neighbourhood: where one neighbour
suffices, rewiring only shortens the time to 99%. Where three are needed, it stops the cascade.
It fails for a little rewiring, which speeds complex contagion too, above all at a need of two.
"""

import matplotlib.pyplot as plt

import netcascade as nc

SIDE, REPLICATES = 50, 200
REWIRING = [0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1]

networks = nc.grid(nc.SmallWorld, n=SIDE**2, degree=8, rewiring=REWIRING, dimensions=2)
needs = {f"needs {m}": nc.Count(m) for m in (1, 2, 3)}
table = nc.sweep(
    networks,
    needs,
    initiator_count=9,
    strategy="neighborhood",
    time_to=0.99,
    replicates=REPLICATES,
    rng=2007,
)

_, axes = plt.subplots(1, 2, figsize=(8.4, 3.6), layout="constrained")
axes[0].set_title("How often 99% adopt")
axes[1].set_title("How long that takes")
nc.plot.sweep(table, x="rewiring", y="reached", ax=axes[0])
nc.plot.sweep(table, x="rewiring", y="time_to", ax=axes[1])
axes[1].set(ylim=(0, None), ylabel="Steps to 99%")
plt.savefig("centola_macy_2007.png", dpi=200)
