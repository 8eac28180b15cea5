"""Adoption for reasons outside the network, and its part in the likelihood.

At each step a node adopts with the chance h = 1 − (1 − a)(1 − bV), whatever its threshold. V is
the share of its group that was active a step before. A constant rate has b = 0.
"""

from typing import Literal, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netcascade._base.array_types import Floats, Integers
from netcascade.estimation.log import Log
from netcascade.estimation.periods import Steps

OutsideKind: TypeAlias = Literal["constant", "bass", "period"]

RATES: dict[OutsideKind | None, tuple[str, ...]] = {
    "constant": ("outside",),
    "bass": ("outside", "imitation"),
    "period": (),
    None: (),
}
"""The names of a and b, as far as each kind has them."""

_LEAST = 1e-12  # chance of either outcome, so that no history is impossible
_NEWTON_STEPS = 50


def outside_chance(rates: Floats, share: Floats) -> Floats:
    """Return h, for the rates a and b along the first axis. Those that are left out are 0."""
    a, b, *_ = *rates, 0.0, 0.0
    return a + (1 - a) * b * share


class Runs(NamedTuple):
    """Runs of steps in which the active share of a group stays the same, sorted by group."""

    share: Floats
    length: Floats
    first: Integers
    """The first run of each run's group."""
    run_of: Integers
    """For each vertex, the run in which it was last seen."""
    held: Floats
    """For each vertex, the steps of that run at which it held out."""

    @classmethod
    def of(cls, log: Log, group_of: NDArray[np.int32]) -> Self:
        """Begin a run at the start, and after each step at which a member adopted."""
        distinct, ranks = np.unique(np.append(log.final, log.start), return_inverse=True)
        sizes, width = np.bincount(group_of), len(distinct)
        keys = group_of.astype(np.int64) * width + ranks[:-1]
        openings = np.arange(len(sizes)) * width + ranks[-1]
        adoptions = np.sort(keys[log.adopted])
        runs = np.union1d(openings, adoptions)
        group, after = runs // width, distinct[runs % width]
        first = runs.searchsorted(openings)
        active = adoptions.searchsorted(runs, "right") - adoptions.searchsorted(openings)[group]
        length = np.diff(after, append=0) * (np.diff(group, append=-1) == 0)
        run_of = np.maximum(runs.searchsorted(keys) - 1, first[group_of])
        held = (log.held_until - after[run_of]).clip(0).astype(np.float64)
        return cls(active / sizes[group], length.astype(np.float64), first[group], run_of, held)


class Rates:
    """A constant rate, or Bass's two, for the histories of some vertices."""

    def __init__(self, kind: OutsideKind, runs: Runs, vertices: Integers, log: Log) -> None:
        self.count, self._runs = len(RATES[kind]), runs
        self._run_of, self._held_in_last = runs.run_of[vertices], runs.held[vertices]
        self._adopted, size = log.adopted[vertices], len(runs.share)
        self._steps_held = (log.held_until[vertices] - log.start).astype(np.float64)
        # A node holds out through all of its group's runs before its last.
        passing = np.bincount(runs.first[self._run_of], minlength=size)
        passing = np.cumsum(passing - np.bincount(self._run_of, minlength=size))
        self._held = passing * runs.length + np.bincount(self._run_of, self._held_in_last, size)
        self._adoptions = np.bincount(self._run_of, self._adopted, size)

    @property
    def resolution(self) -> Floats:
        """For each rate, the value at which it would cause about one adoption."""
        choices = self._held + self._adoptions
        return 1 / np.maximum([choices.sum(), choices @ self._runs.share], 1)[: self.count]

    def log_likelihood(self, rates: Floats) -> float:
        """Evaluate the model in which nobody adopts for any other reason."""
        chance = outside_chance(rates, self._runs.share).clip(_LEAST, 1 - _LEAST)
        return float(self._adoptions @ np.log(chance) + self._held @ np.log1p(-chance))

    def alone(self) -> Floats:
        """Return the rates that maximise `log_likelihood`."""
        from scipy import optimize

        constant = self._adoptions.sum() * self.resolution[:1]
        if self.count == 1:
            return constant
        unit = (self._adoptions.sum() + 1) * self.resolution
        found = optimize.minimize(
            lambda z: -self.log_likelihood(z * unit),
            np.minimum(0.5, 0.5 / unit),
            method="Nelder-Mead",
            bounds=[(0, most) for most in 1 / unit],
            options={"xatol": 1e-6},
        )
        return (found.x * unit).clip(0, 1)

    def chances(self, rates: Floats, base: Floats, gain: Floats) -> tuple[Floats, float]:
        """Return each node's h when it adopted, or 0; and Σ log(1 − h) over all who held out."""
        chance = outside_chance(rates, self._runs.share).clip(_LEAST, 1 - _LEAST)
        return chance.take(self._run_of) * self._adopted, float(self._held @ np.log1p(-chance))

    def scores(self, rates: Floats, by_chance: Floats) -> Floats:
        """Differentiate each node's log-likelihood by the rates, given that by its `chances`."""
        runs, run_of, by_chance = self._runs, self._run_of, by_chance * self._adopted
        a, b = np.minimum(np.append(rates, 0)[:2], 1 - _LEAST)
        share = runs.share[run_of]
        scores = [by_chance * (1 - b * share) - self._steps_held / (1 - a)]
        if self.count == 2:
            each_step = runs.share / (1 - b * runs.share)
            before = np.cumsum(each_step * runs.length) - each_step * runs.length
            held = (before - before[runs.first])[run_of] + each_step[run_of] * self._held_in_last
            scores.append(by_chance * (1 - a) * share - held)
        return np.column_stack(scores)


class RateByStep:
    """A rate for each step. They may be many, so they are maximised out at every point."""

    count = 0
    resolution = np.zeros(0)

    def __init__(self, vertices: Integers, log: Log) -> None:
        self._adopted, held_until = log.adopted[vertices], np.sort(log.held_until[vertices])
        steps, self._step_of = np.unique(log.steps[vertices][self._adopted], return_inverse=True)
        self.steps: Steps = steps
        """Those at which any of the vertices adopted. At all others the rate is 0."""
        self._held = len(vertices) - held_until.searchsorted(steps)
        self.at_risk = self._held + np.bincount(self._step_of)
        self.choices = float((log.final[vertices] - log.start).sum(dtype=np.float64))

    def alone(self) -> Floats:
        """Return no rates, since the search has none to find."""
        return np.zeros(0)

    def best(self, base: Floats, gain: Floats) -> Floats:
        """Return the best rates, where a node that adopts has the likelihood base + h·gain."""
        base, gain = base[self._adopted], gain[self._adopted].clip(0)
        rates = np.full(len(self.steps), _LEAST)
        # At the best h, the sum of (base + gain) / (base + h·gain) is the number at risk. The
        # reciprocal of that sum is concave, so Newton's method climbs to it from below.
        for _ in range(_NEWTON_STEPS):
            chance = base + rates[self._step_of] * gain
            total = np.bincount(self._step_of, (base + gain) / chance)
            slope = np.bincount(self._step_of, (base + gain) / chance * (gain / chance))
            move = (total / self.at_risk - 1).clip(0) * total / np.maximum(slope, _LEAST)
            rates = np.minimum(rates + move, 1 - _LEAST)
            if (move <= 1e-8 * rates).all():
                break
        return rates

    def chances(self, rates: Floats, base: Floats, gain: Floats) -> tuple[Floats, float]:
        """Return what `Rates.chances` does, at the `best` rates."""
        best, chance = self.best(base, gain), np.zeros(len(base))
        chance[self._adopted] = best[self._step_of]
        return chance, float(self._held @ np.log1p(-best))

    def scores(self, rates: Floats, by_chance: Floats) -> Floats:
        """Return no derivatives. At the best rates they add up to 0."""
        return np.zeros((len(by_chance), 0))


Outside: TypeAlias = Rates | RateByStep
