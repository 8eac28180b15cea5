"""The doctors of Coleman, Katz and Menzel (1966), with their three kinds of tie as layers.

Needs netdiffuseR's medInnovations.rdata, here or in NETCASCADE_DATA.
Checked: adoption goes furthest if one kind of tie is enough, and least far if all must agree.
"""

import os
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import netcascade as nc

folders = map(Path, os.environ.get("NETCASCADE_DATA", "").split(os.pathsep))
folder = next((one for one in folders if (one / "medInnovations.rdata").exists()), Path())
survey = nc.read_table(folder / "medInnovations.rdata")

options = {"id": "id", "group": "city", "ties": "directed"}
kinds = {"advice": "net1*", "discussion": "net2*", "friendship": "net3*"}
layers = {kind: nc.read_nominations(survey, nominations=x, **options) for kind, x in kinds.items()}
networks = {
    "any layer": nc.Layers(layers),
    "merged": nc.read_nominations(survey, nominations="net*", **options),
    "all layers": nc.Layers(layers, combine="all"),
}
table = nc.sweep(networks, nc.TruncatedNormal(0.5, 0.2), np.arange(0, 0.51, 0.025), rng=1966)

nc.plot.sweep(table)
plt.savefig("coleman_1966.png", dpi=200)
