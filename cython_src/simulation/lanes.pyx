"""Many replicates side by side, in the bit-sliced lanes that ``lane_cascades.pxd`` describes.

Lanes take no weights, and no timing but synchronous steps. Replicates have the same draws, and so
the same results, as in the kernels that run one at a time. A `width` limits the lanes, and so the
memory; it never changes a result.
"""

from importlib import import_module
from math import inf

import numpy as np

from libc.stdint cimport int32_t

from common.model cimport IMMUNE
from common.sums cimport Sums, add_replicate, open_sums

from netcascade._kernels.forests import influencers
from netcascade._kernels.queue import draws

cdef extern from "common/bits.h":
    bint nc_supports_avx2()
    bint nc_supports_avx512()

WIDTH = 512
"""The most lanes of any instruction set. A multiple of it leaves none of them idle."""

INSTRUCTION_SETS = {
    name: import_module(f"netcascade._kernels.lanes_{name}")
    for name, is_supported in [
        ("portable", True), ("avx2", nc_supports_avx2()), ("avx512", nc_supports_avx512())
    ]
    if is_supported
}
"""The builds that this processor runs, from the narrowest to the widest."""


def _build(lanes, width):
    """Return the narrowest build with so many lanes, or else the widest within `width`."""
    narrowest, *wider = INSTRUCTION_SETS.values()
    allowed = [narrowest, *(build for build in wider if build.WIDTH <= width)]
    return next((build for build in allowed if build.WIDTH >= lanes), allowed[len(allowed) - 1])


def _batches(model, replicates, membership, cancelled, width):
    """Yield a batch with each run of replicates that fills it, until the work is cancelled."""
    build = _build(len(replicates), width)
    batch = build.Batch(model, influencers(model, cancelled), membership, cancelled)
    for first in range(0, len(replicates), build.WIDTH):
        if not cancelled[0]:
            rows = slice(first, first + build.WIDTH)
            yield batch, replicates[rows], rows


def _group_count(membership):
    return membership.count if membership else 1


def sizes(model, replicates, counts, membership, cancelled, horizon=inf, width=WIDTH, lasting=False):
    """Return the sizes at the horizon by replicate, count of initiators (ascending) and group.

    With `lasting`, a first axis holds those sizes, and then the sizes after `Batch.release`.
    """
    groups = _group_count(membership)
    out = np.zeros((1 + lasting, len(replicates), len(counts), groups), np.int32)
    for batch, own, rows in _batches(model, replicates, membership, cancelled, width):
        for place, count in enumerate(counts):
            if cancelled[0]:
                break
            carries_on = place and horizon == inf
            if not carries_on:
                batch.draw(own)
            batch.start(counts[place - 1] if carries_on else 0, count)
            batch.run_until(horizon)
            out[0, rows, place] = batch.sizes()[:, :groups]
            if lasting and len(counts) > 1:
                batch.note_adopters(place, len(counts))
        for place in reversed(range(len(counts) if lasting else 0)):
            if not cancelled[0]:
                batch.release()
                out[1, rows, place] = batch.sizes()[:, :groups]
    return out if lasting else out[0]


def follow(model, count, horizon, membership, replicates, cancelled, width=WIDTH, lasting=False):
    """Return what `followers.follow` does for synchronous steps, with sums for each node.

    With `lasting`, three more follow, from after `Batch.release`: how often each node is active,
    and each replicate's size in all and in each group.
    """
    n, groups = model.adjacency.n, _group_count(membership)
    sums, starts, lasts = np.zeros((n, 3)), np.zeros(n), np.zeros(n)
    out = np.zeros((2, len(replicates), groups + bool(membership)), np.int32)
    for batch, own, rows in _batches(model, replicates, membership, cancelled, width):
        batch.draw(own)
        batch.start(0, count)
        starts += batch.times_active()
        batch.sum_steps(horizon, sums)
        out[0, rows] = batch.sizes()
        if lasting:
            batch.release()
            lasts += batch.times_active()
            out[1, rows] = batch.sizes()
    adoptions, steps, squares = sums.T.copy()
    starts[model.active], adoptions[model.active] = 0, len(replicates)  # they are no initiators
    chances, in_all, by_group = len(replicates) - starts, out.T[out.shape[2] - 1].T, out[..., :groups]
    return (
        (adoptions, chances, adoptions, adoptions, chances),
        (steps, adoptions, squares, steps, adoptions),
        in_all[0].copy(),
        by_group[0],
        *((lasts, in_all[1].copy(), by_group[1]) if lasting else ()),
    )


def trajectories(model, count, horizon, membership, replicates, cancelled, width=WIDTH):
    """Return each replicate's number of steps, from 0 to its last adoption, and the sizes at them.

    The sizes have a row for each replicate and step, and a column for each group.
    """
    groups = _group_count(membership)
    owners, rows = [np.zeros(0, int)], [np.zeros((0, groups), np.int32)]
    for batch, own, places in _batches(model, replicates, membership, cancelled, width):
        batch.draw(own)
        batch.start(0, count)
        now, before = batch.sizes(), -1
        while now is not None:
            total = now[:, now.shape[1] - 1]
            (growing,) = (total > before).nonzero()
            owners.append(places.start + growing)
            rows.append(now[growing, :groups])
            now, before = batch.next_sizes(horizon), total
    owner = np.concatenate(owners)
    lengths = np.bincount(owner, minlength=len(replicates))
    return lengths, np.concatenate(rows)[owner.argsort(kind="stable")]


def neighborhoods(model, vertices, request, horizon, replicates, cancelled, meter):
    """Return what `nested_cascades.outcomes` does for ``neighborhood_cascade_size`` alone.

    Here a lane is no replicate, but one of the vertices; all share the replicate's needs.
    """
    build, n = _build(len(vertices), WIDTH), model.adjacency.n
    batch = build.Batch(model, influencers(model, cancelled), None, cancelled)
    cdef int32_t[::1] sizes, able
    cdef Sums sums
    values = open_sums(&sums, n, request.some_immune, request.rows)
    for replicate in replicates:
        needs = draws(model, replicate, cancelled)[1]
        sizes, able = np.zeros(n, np.int32), (needs != IMMUNE).astype(np.int32)
        centers = vertices[needs[vertices] != IMMUNE]
        for first in range(0, len(centers), build.WIDTH):
            if cancelled[0]:
                break
            own = centers[first:first + build.WIDTH]
            batch.start_neighborhoods(needs, own)
            batch.run_until(horizon)
            sizes.base[own] = batch.sizes()[:, 0]
        add_replicate(&sums, &sizes[0], &able[0])
        meter[0] += 1
    return {"neighborhood_cascade_size": values}
