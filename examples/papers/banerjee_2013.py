"""Banerjee, Chandrasekhar, Duflo and Jackson (2013): central leaders raise a village's take-up.

Needs villages.csv, villages-edges.csv.gz and villages-households.csv, here or in NETCASCADE_DATA.
Checked: beside five controls, the leaders' diffusion centrality predicts take-up, with slope 0.022.
It fails for the other measures, cascade centrality among them: no slope of theirs is told from 0.
"""

import os
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

import netcascade as nc

REPLICATES = 10_000
CONTROLS = ["numHH", "savings", "shgparticipate", "fracGM_survey", "fractionLeaders", "constant"]
MEASURES = ["degree", "eigenvector", "betweenness", "cascade_centrality"]
run = {"nodes": nc.Where("leader"), "replicates": REPLICATES, "rng": 2013}

folders = map(Path, os.environ.get("NETCASCADE_DATA", "").split(os.pathsep))
folder = next((one for one in folders if (one / "villages.csv").exists()), Path())
graph = nc.read(folder / "villages-edges.csv.gz", nodes=folder / "villages-households.csv")
table = pd.read_csv(folder / "villages.csv", index_col="village").assign(constant=1)
for label, village in nc.split(graph, "village").items():
    leaders = nc.node_summary(village, columns=MEASURES, **run)[MEASURES]
    leaders["diffusion_centrality"] = nc.diffusion_centrality(village, table["periods"][label])
    table.loc[label, leaders.columns] = leaders.mean()

# With the controls regressed out, each measure's slope and robust error (HC1) follow by itself.
both, controls = table[[*leaders.columns, "mf"]], table[CONTROLS].to_numpy()
x = both - controls @ np.linalg.lstsq(controls, both)[0]
y = x.pop("mf").to_numpy()[:, None]
slope = (x * y).sum() / (x**2).sum()
stderr = np.sqrt(((x * (y - x * slope)) ** 2).sum() * len(x) / (len(x) - 7)) / (x**2).sum()

_, axes = plt.subplots(1, 2, figsize=(8.4, 3.6), layout="constrained")
axes[0].set_title("Villages, with the controls taken out")
axes[1].set_title("The leaders' measures")
left, right = axes
sns.regplot(x=x["diffusion_centrality"], y=y[:, 0], seed=1, ax=left)
left.set(xlabel="Leaders' diffusion centrality", ylabel="Take-up")
right.errorbar(slope * x.std(), x.columns.str.replace("_", " "), xerr=2 * stderr * x.std(), fmt="o")
right.axvline(0, color="0.6", lw=0.8)
right.set_xlabel("Take-up for one sd, ± 2 errors")
plt.savefig("banerjee_2013.png", dpi=200)
