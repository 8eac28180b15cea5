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


@pytest.mark.parametrize(("n", "replicates"), [(300, 4000), (1000, 4000), (10**4, 1500), (10**5, 300)])
@pytest.mark.parametrize("family", FAMILIES)
def test_it_is_within_three_hundredths(family, n, replicates):
    forms = [*THRESHOLDS, nc.Count(3)]
    table = nc.sweep(FAMILIES[family](n), forms, P, theory=True, replicates=replicates, rng=1)
    table = table[table["p"] * n >= 5]
    finite, limit = (abs(table[x] - table["cascade_size"]) for x in ("predicted_finite", "predicted"))
    print(f"\n{family}, n = {n:,}: {finite.max():.3f}, and in the limit {limit.max():.3f}")
    assert finite.notna().all()
    # Right at a transition, the few replicates of the largest graphs have errors of about 0.02.
    assert (finite <= 0.03 + 2 * table["stderr"] * (n > 10**4)).all()
