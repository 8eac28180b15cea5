"""Simulations of how cascades go on, each with parameters, thresholds and shocks of its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.array_types import Floats, Integers
from netcascade._base.errors import NotApplicableError
from netcascade._base.streams import substream
from netcascade.estimation.adoption_log import Log
from netcascade.estimation.effects import PRIOR_SD, Design, Partition
from netcascade.estimation.inference import DRAWS, Draws, Fit, draw
from netcascade.estimation.model import UNREADY, Model, log_time
from netcascade.estimation.profile_likelihood import AtParameters, Likelihood
from netcascade.estimation.shocks import Shocks
from netcascade.runner import Flag, Job, Total, block_size
from netcascade.runner.summaries import Records, Sum, Summary

LONGEST_HORIZON = 10**6

_ABOVE_ZERO = 1e-300  # since nobody is ready without an active neighbour
_BYTES = 100  # for each unit, set of initiators and replicate of a block
_PASSES = 20  # over the units in each replicate, as a measure of its cost

Mask: TypeAlias = NDArray[np.bool_]


class Chances(Protocol):
    """A model of adoption in some replicates. The last axes are replicate, cascade and vertex."""

    def __call__(self, step: int, active: Mask, before: Floats, now: Floats, /) -> Floats:
        """Return each unit's chance to adopt, from its exposure when the step began and now."""


def require_forecasts(model: Model) -> None:
    """Refuse a model that says nothing of later steps."""
    if model.outside == "period":
        raise NotApplicableError(
            "outside='period' has no rates for the steps to come, so it cannot forecast. Fit with "
            "outside='varying', 'constant' or 'bass'."
        )


class Worlds(NamedTuple):
    """The `Chances` of the threshold model in some replicates.

    Attributes
    ----------
    thresholds
        Below 0 for those who are ready already.
    promptness, outside, imitation, trend
        κ and a with each unit's effects, b and γ.
    shocks, time
        For each step ahead, the shock and what the trend multiplies.
    """

    model: Model
    thresholds: Floats
    promptness: Floats
    outside: Floats
    imitation: Floats
    trend: Floats
    shocks: Floats
    time: Floats

    def __call__(self, step: int, active: Mask, before: Floats, now: Floats) -> Floats:
        """Return each unit's chance to adopt within a step."""
        model, shock = self.model, np.exp(self.shocks[..., step, None])
        pace = shock * np.exp(self.trend * self.time[:, step, None])
        hazard = self.outside * pace
        if model.outside == "bass":
            peers = model.outside_by
            share = (peers.totals(active) / np.bincount(peers.group_of))[..., peers.group_of]
            hazard = hazard - shock * np.log1p(-self.imitation * share)
        if model.promptness != 0:
            ready = before >= self.thresholds
            # As in the likelihood, those who get ready within a step have half of it to act.
            part = ready if now is before else (1.0 * ready + (now >= self.thresholds)) / 2
            hazard = hazard + part * (self.promptness * pace**model.coupling)
        return -np.expm1(-hazard)


@dataclass(frozen=True, eq=False)
class FittedModel:
    """A model with its uncertainty, from which worlds are drawn."""

    model: Model
    likelihoods: Sequence[Likelihood]
    draws: Sequence[Draws]
    shocks: Shocks | None

    @classmethod
    def of(
        cls, likelihoods: Sequence[Likelihood], fits: Sequence[Fit], seed: int, bar: Any
    ) -> Self:
        """Draw the parameters of each group. Baselines without thresholds have no shocks."""
        model, rng = likelihoods[0].model, np.random.default_rng(substream(seed, "draws"))
        draws = [draw(*pair, rng, bar) for pair in zip(likelihoods, fits, strict=True)]
        shocks = None if model.promptness == 0 else Shocks.of(likelihoods, fits)
        return cls(model, likelihoods, draws, shocks)

    def worlds(self, log: Log, horizon: int, block: range, rng: np.random.Generator) -> Worlds:
        """Draw what decides the steps after the model's own log, or after an empty one."""
        model, numbers, is_new = self.model, np.array(block) % DRAWS, log is not self.model.log
        shape, design = (len(block), *log.steps.shape), self._design
        thresholds, relative = np.full(shape, np.inf), np.ones(shape)
        for group, (likelihood, draws) in enumerate(zip(self.likelihoods, self.draws, strict=True)):
            effects, members = draws.effects[numbers], model.fitted_by.group_of == group
            if is_new and "cascades" in design.columns:
                effects[:, design.columns["cascades"]] = rng.normal(0, PRIOR_SD, (len(block), 1))
            if effects.size:
                eta = (design.matrix[: log.steps.size] @ effects.T).T.reshape(shape)
                np.exp(eta, out=relative, where=members)
            units = np.flatnonzero(members & ~log.adopted)
            for row, number in enumerate(numbers if model.promptness != 0 else ()):
                drawn = _draw_thresholds(likelihood, draws, number, units, is_new, rng)
                thresholds[row].ravel()[units] = drawn
        # Axes are parameter, replicate, cascade, and vertex if groups have fits of their own.
        parameters = np.array([[d.parameters[i] for i in numbers] for d in self.draws]).T[
            :, :, None
        ]
        parameters = parameters[..., model.fitted_by.group_of if len(self.draws) > 1 else [0]]
        promptness, outside, imitation, trend = parameters[2:]
        steps = log.end - log.start + np.arange(1, horizon + 1)
        shocks = self.shocks.draw(len(block), steps, rng) if self.shocks else 0.0 * steps[None]
        promptness, outside = promptness * relative**model.coupling, outside * relative
        return Worlds(
            model, thresholds, promptness, outside, imitation, trend, shocks, log_time(steps)
        )

    @cached_property
    def _design(self) -> Design:
        return self.model.design(np.arange(self.model.log.steps.size))


def _draw_thresholds(
    likelihood: Likelihood,
    draws: Draws,
    number: int,
    units: Integers,
    is_new: bool,
    rng: np.random.Generator,
) -> Floats:
    """Draw those of some units, given their histories unless the cascade is new."""
    parameters, pieces = draws.parameters[number], likelihood.pieces
    survival = likelihood.survival(parameters)
    ready, above = np.zeros(size := likelihood.model.log.steps.size), np.ones(size)
    if not is_new:
        last = np.flatnonzero(pieces.waited == UNREADY)
        chances = AtParameters(likelihood, parameters).posterior(draws.effects[number])
        ready[likelihood.units] = 1
        ready[pieces.unit[last]] -= chances[last]
        above[pieces.unit[last]] = survival[likelihood.low_cut[last]]
    tail = above[units] * (1 - rng.random(len(units)))
    thresholds = np.interp(tail, survival[::-1], likelihood.cuts[::-1])
    return np.where(rng.random(len(units)) < ready[units], -1, thresholds.clip(_ABOVE_ZERO))


@dataclass(frozen=True, eq=False)
class ForecastSimulator:
    """The `horizon` steps after a `log`, once for each of some sets of initiators.

    All sets meet the same random numbers.

    Attributes
    ----------
    draw_chances
        Gives the `Chances` for a block of replicates.
    counted
        Groups of vertices, or of units, whose adopters are counted.
    initiators
        For each set, rows of masks of vertices, which the replicates take in turn.
    """

    model: Model
    log: Log
    horizon: int
    draw_chances: Callable[[Log, int, range, np.random.Generator], Chances]
    counted: Partition
    seed: int
    initiators: Sequence[Mask] = ()

    def job(self, replicates: int) -> Job:
        """Keep each replicate's ``counts`` of new adopters so far, and its ``totals``.

        The counts are by step and group, for the last set. The totals are for no initiators, and
        then for each set. `probabilities` reads the other sums.
        """
        size = 8 * replicates * self.horizon * self.counted.count
        memory.require(3 * size, f"A forecast of {self.horizon:,} steps", "Make steps longer.")
        units = self.log.steps.size * (len(self.initiators) + 1)
        arcs = len(self.model.influence.targets) * units // self.model.nodes.n
        block = block_size(_PASSES * units + arcs, least=1, most=DRAWS)
        return Job(self._work, replicates, block, replicates, memory=_BYTES * units * block)

    @property
    def may_start(self) -> Mask:
        """Mark the units that an initiator's vertex stands for."""
        return ~self.log.adopted & ~self.log.immune & (self.log.entry <= self.log.end + 1)

    def exposure(self, active: Mask) -> Floats:
        """Return what some active units, on the last axis, add to everybody's exposure."""
        rows = active.reshape(-1, active.shape[-1]).T.astype(np.float64, order="C")
        return np.ascontiguousarray((self._matrix @ rows).T).reshape(active.shape)

    def _work(self, block: range, cancelled: Flag) -> Summary:
        log, model = self.log, self.model
        rng = np.random.default_rng(substream(self.seed, "replicates", block.start))
        chances = self.draw_chances(log, self.horizon, block, rng)
        adopts = np.zeros((len(self.initiators) + 1, len(block), *log.steps.shape), bool)
        for place, masks in enumerate(self.initiators, 1):
            adopts[place] = masks[np.array(block) % len(masks), None] & self.may_start
        expected, can_adopt = adopts[-1].sum(axis=0, dtype=np.float64), ~log.adopted & ~log.immune
        exposure = self.exposure(log.adopted) + (self.exposure(adopts) if self.initiators else 0)
        counts = np.zeros((len(block), self.horizon, self.counted.count), np.int64)
        for step in range(self.horizon):
            if cancelled[0]:
                break
            waiting = ~adopts & (can_adopt & (log.entry <= log.end + step + 1))
            active, before, luck = adopts | log.adopted, exposure, rng.random(adopts.shape[1:])
            chance = waiting * chances(step, active, before, before)
            expected += chance[-1].sum(axis=0)
            new = luck < chance
            while new.any():
                adopts |= new
                if model.promptness == 0 or (step + 1 == self.horizon and model.lag):
                    break
                exposure = exposure + self.exposure(new)
                if model.lag:
                    break
                new = waiting & ~adopts & (luck < chances(step, active, before, exposure))
                expected += new[-1].sum(axis=0)
            replicate, unit = np.divmod(np.flatnonzero(adopts[-1]), log.steps.size)
            cells = replicate * self.counted.count + self.counted.of_units(unit)
            counts[:, step].flat[:] = np.bincount(cells, minlength=counts[:, step].size)
        return {
            "adopts": Sum(adopts[-1].sum(axis=0)),
            "expected": Sum(expected),
            "counts": Records(counts=counts, totals=adopts.sum(axis=(2, 3)).T),
        }

    @cached_property
    def _matrix(self) -> Any:
        return self.model.influence.matrix(self.model.influence.shares).T


def probabilities(total: Total) -> Floats:
    """Return each unit's chance to adopt within the horizon.

    The share of replicates in which it did, and the mean sum of its chances while it waited, both
    estimate that. The first is the more precise for likely adopters, and the second for rare ones.
    """
    share, expected = (total[name].values / total.replicates for name in ("adopts", "expected"))
    return np.minimum(share**2 + (1 - share) * expected, 1)


def interval(counts: Integers, confidence: float) -> tuple[Floats, Floats]:
    """Return the counts between which at least that share of the replicates, in rows, lie."""
    tail = (1 - confidence) / 2
    low = np.quantile(counts, tail, axis=0, method="lower")
    return low, np.quantile(counts, 1 - tail, axis=0, method="higher")
