"""The cost of a predicted curve, and message passing beside CyNetDiff."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import netcascade as nc
from benchmarks.harness import Figure, P, cynetdiff_cascades, facebook, seconds

THRESHOLDS = nc.TruncatedNormal(0.5, 0.2)


def predicted_curves() -> Iterator[Figure]:
    networks = {
        "Erdős–Rényi": nc.ErdosRenyi(10**4, 10),
        "scale-free": nc.ScaleFree(10**4, 10),
        "Facebook": nc.Rewired(facebook()),
    }
    for name, network in networks.items():
        predict = partial(nc.theory.final_size, network, THRESHOLDS)
        one, curve = seconds(partial(predict, P), partial(predict, np.linspace(0, 1, 1000)))
        yield Figure("final_size: ms for one p", name, one * 1e3)
        yield Figure("final_size: time of 1,000 values of p over one", name, curve / one, at_most=5)
        (time,) = seconds(partial(predict, np.linspace(0.01, 0.5, 100), finite=True))
        yield Figure("finite=True: seconds for 100 values of p", name, time, at_most=1.5)


def message_passing() -> Iterator[Figure]:
    peer = cynetdiff_cascades(facebook())
    ours = partial(nc.theory.message_passing, facebook(), THRESHOLDS, P, tolerance=1e-8)
    theirs, time = seconds(peer, ours)
    cascades = time / theirs * peer.count
    yield Figure("message_passing: time in CyNetDiff cascades", "Facebook", cascades, at_most=500)


BENCHMARKS = [predicted_curves, message_passing]
