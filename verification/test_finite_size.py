"""Finite-size theory against simulation, along whole curves. ``-s`` shows the largest errors."""

import numpy as np
import pytest

import netcascade as nc

P = np.arange(1, 81) / 200
THRESHOLDS = [nc.Identical(0.5), *nc.grid(nc.TruncatedNormal, mean=0.5, sd=[0.2, 0.26])]
FAMILIES = {
    "erdos-renyi": lambda n: nc.ErdosRenyi(n, 10),
    "scale-free": lambda n: nc.ScaleFree(n, 10),
    "regular": lambda n: nc.RandomRegular(n, 6),
    "configuration": lambda n: nc.ConfigurationModel(n, {3: 0.6, 12: 0.4}),
    "rewired": lambda n: nc.Rewired(nc.ScaleFree(n, 8).sample(rng=1)),
}


@pytest.mark.parametrize(
    ("n", "replicates"), [(300, 4000), (1000, 4000), (10**4, 1500), (10**5, 200)]
)
@pytest.mark.parametrize("family", FAMILIES)
def test_it_follows_simulation(family, n, replicates):
    forms = [*THRESHOLDS, nc.Count(3)]
    table = nc.sweep(FAMILIES[family](n), forms, P, theory=True, replicates=replicates, rng=1)
    table = table[table["p"] * n >= 5]
    table["error"] = abs(table["predicted_finite"] - table["cascade_size"])
    table["limit"] = abs(table["predicted"] - table["cascade_size"])
    worst = table.groupby(is_count := table["thresholds"].str.startswith("Count"))[
        ["error", "limit"]
    ].max()
    print(f"\n{family}, n = {n:,}; shares, then counts: {worst.round(3).to_numpy().tolist()}")
    assert table["error"].notna().all()
    # Three of about ten neighbours tip a network from so few initiators that the error is larger.
    allowed = np.where(is_count & (family != "regular"), 0.09, 0.03)
    assert (table["error"] <= allowed + 2 * table["stderr"]).all()
