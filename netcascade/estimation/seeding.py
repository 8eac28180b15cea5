"""Choose initiators under a fitted model: greedily on sampled worlds, checked against rankings."""

from dataclasses import replace
from typing import cast

import numpy as np
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.array_types import Floats, Integers
from netcascade._base.streams import substream
from netcascade._kernels import seeding_gains as kernel
from netcascade.estimation.simulator import ForecastSimulator, Mask, Worlds
from netcascade.graph.nodes import mask_of
from netcascade.runner import Runner
from netcascade.runner.progress import progress_bar

_CELLS = 2 * 10**7  # of worlds, units and steps, that the greedy search holds if it can
_WORLDS = (16, 2000)  # the least and the most
_FULL_ROUNDS = 10  # in which all candidates are measured; in the others, only the leading ones
_LEADERS = 32
_TRIAL = 500  # replicates that compare the greedy set with the rankings
_RANDOM_SETS = 100
_ROUNDING = 1e-9


def choose(
    simulator: ForecastSimulator, candidates: Integers, costs: Floats, budget: float, runner: Runner
) -> tuple[Integers, dict[str, Mask]]:
    """Return the best set found, and the baselines' sets as the simulator takes them.

    None of the simulator's own random numbers is used, so it can measure them without bias.
    """
    n, seed = len(costs), substream(simulator.seed, "selection")
    rng, budget = np.random.default_rng(seed), budget * (1 + _ROUNDING)
    degree = np.diff(simulator.model.influence.offsets)[candidates]

    def affordable(order: Integers) -> Integers:
        chosen, left = [], budget
        while len(order := order[costs[order] <= left]):
            count = max(np.cumsum(costs[order]).searchsorted(left, "right"), 1)
            chosen.append(order[:count])
            left, order = left - costs[order[:count]].sum(), order[count:]
        return np.concatenate([order, *chosen])

    by_degree = affordable(candidates[np.argsort(-degree, kind="stable")])
    sets = [by_degree, _greedy(simulator, candidates, costs, budget, True, rng, runner)]
    if np.ptp(costs[candidates]):
        # Gain for the money can miss one dear node that is worth more than all the cheap ones.
        sets.append(_greedy(simulator, candidates, costs, budget, False, rng, runner))
    trial = replace(simulator, seed=seed, initiators=[mask_of(one, n)[None] for one in sets])
    totals = runner.run(trial.job(_TRIAL))[0]["counts"]["totals"][:, 1:]
    at_random = [mask_of(affordable(rng.permutation(candidates)), n) for _ in range(_RANDOM_SETS)]
    baselines = {"degree": mask_of(by_degree, n)[None], "random": np.array(at_random)}
    return sets[int(totals.sum(axis=0).argmax())], baselines


def _greedy(
    simulator: ForecastSimulator,
    candidates: Integers,
    costs: Floats,
    budget: float,
    per_cost: bool,
    rng: np.random.Generator,
    runner: Runner,
) -> Integers:
    """Take the candidate with the largest marginal gain, while any is affordable.

    Gains can rise as initiators help one another, so all are measured anew at regular intervals.
    """
    influence = simulator.model.influence
    arcs, (shortfall, time) = (*influence[:2], influence.shares), _sample_worlds(simulator, rng)
    may_start = np.tile(simulator.may_start, (len(time) // len(simulator.may_start), 1))

    def measure(vertices: Integers, keep: bool = False) -> Floats:
        gains = kernel.gains(
            arcs, shortfall, time, may_start.view(np.uint8), vertices.astype(np.int64), keep
        )
        return gains / (np.maximum(costs[vertices], _ROUNDING) if per_cost else 1)

    chosen: list[int] = []
    scores, left, measured_at = np.zeros(len(costs)), budget, np.inf
    with progress_bar(100, runner.progress, "%") as bar:
        while len(candidates := candidates[costs[candidates] <= left]):
            leaders = candidates[np.argsort(-scores[candidates], kind="stable")[:_LEADERS]]
            if measured_at - left >= budget / _FULL_ROUNDS * (1 - 2 * _ROUNDING):
                leaders, measured_at = candidates, left
            # Python can be interrupted between the calls.
            for part in np.array_split(leaders, len(leaders) // (4 * _LEADERS) + 1):
                scores[part] = measure(part)
                bar.update(0)
            chosen.append(best := leaders[scores[leaders].argmax()])
            measure(np.array([best]), keep=True)
            candidates, left = candidates[candidates != best], left - costs[best]
            bar.update(100 * costs[best] / (budget or 1))
    return np.array(chosen, np.int64)


def _sample_worlds(
    simulator: ForecastSimulator, rng: np.random.Generator
) -> tuple[Floats, NDArray[np.int32]]:
    """Run worlds without initiators, and return the kernel's `shortfall` and `time`.

    For the search, steps are synchronous, and imitation stays as it is without initiators.
    """
    log, horizon = simulator.log, simulator.horizon
    count = int(np.clip(_CELLS // (log.steps.size * horizon), *_WORLDS))
    shape = count, *log.steps.shape
    size = 8 * (horizon + 10) * count * log.steps.size
    memory.require(size, "The search for initiators", "Shorten the horizon.")
    worlds = cast(Worlds, simulator.draw_chances(log, horizon, range(count), rng))
    shortfall = np.empty((*shape, horizon))
    time = np.broadcast_to(np.where(log.adopted, 0, horizon + 1), shape).astype(np.int32, order="C")
    for step in range(horizon):
        active, luck = time <= step, rng.random(shape)
        least, most = (worlds(step, active, x, x) for x in np.array([[-2.0], [2.0]]))
        needed = np.where(luck < most, worlds.thresholds - simulator.exposure(active), np.inf)
        needed[luck < least] = -np.inf
        needed[:, log.immune | (log.entry > log.end + step + 1)] = np.inf
        shortfall[..., step], time[~active & (needed <= 0)] = needed, step + 1
    return shortfall.reshape(-1, shape[-1], horizon), time.reshape(-1, shape[-1])
