"""Thresholds from the user's own adoption curve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netcascade._base.arguments import checks_keywords
from netcascade._base.array_types import Floats, Integers
from netcascade.model.rule import Rule
from netcascade.model.thresholds.base import Distribution
from netcascade.model.thresholds.counts import refuse_strict

_ROUNDING = 1e-12  # by which a curve may fall, or leave [0, 1]


@checks_keywords
@dataclass(frozen=True)
class AdoptionCurve(Distribution):
    """Thresholds from any F(m, k): the chance to have adopted once m of k neighbours are active.

    In each replicate a node draws one uniform number, and needs the smallest m at which the curve
    exceeds it. So F is the chance to have adopted by then, and not a new chance at each step.

    Parameters
    ----------
    f
        A function of two integer arrays of one shape, m and k, that gives a chance for each pair.
        It must not fall as m grows. F(0, k) is the chance to adopt unprompted, and k is 0 for a
        node without neighbours.

    Examples
    --------
    A node that needs two neighbours, and also half of them:

    >>> both = nc.AdoptionCurve(lambda m, k: (m >= 2) & (m >= k / 2))
    >>> nc.cascade(ig.Graph.Full(7), both, initiator_count=3).cascade_size
    1.0
    """

    f: Callable[[Integers, Integers], ArrayLike]

    def __post_init__(self) -> None:
        if not callable(self.f):
            raise TypeError(
                "AdoptionCurve takes a function of m and k, such as lambda m, k: 1 - 0.9**m, not "
                f"{type(self.f).__name__}."
            )

    def __repr__(self) -> str:
        return f"AdoptionCurve({getattr(self.f, '__name__', type(self.f).__name__)})"

    @property
    def _is_users_curve(self) -> bool:
        return True

    def _chance(self, active: Integers, degree: Integers, rule: Rule) -> Floats:
        refuse_strict(self, rule)
        m, k = (a.astype(np.int64) for a in np.broadcast_arrays(active, degree))
        try:
            with np.errstate(all="ignore"):
                chances = np.asarray(self.f(m.copy(), k.copy()), np.float64)
        except (TypeError, ValueError) as error:
            error.add_note(
                f"{self!r} is called with two arrays, m and k. Wrap a function of single numbers "
                "as np.vectorize(f, otypes=[float])."
            )
            raise
        if chances.shape not in (m.shape, ()):
            raise ValueError(
                f"{self!r} must give a chance for each of {m.size:,} pairs of m and k, but gave "
                f"the shape {chances.shape}."
            )
        chances = np.broadcast_to(chances, m.shape)

        def refuse(wrong: NDArray[np.bool_], demand: str) -> None:
            if wrong.any():
                i = wrong.argmax()
                hint = " That is a node without neighbours; divide by np.maximum(k, 1)."
                raise ValueError(
                    f"{self!r} {demand}, but gives {chances[i]:.12g} at m={m[i]}, k={k[i]}."
                    + hint * bool(k[i] == 0 and not np.isfinite(chances[i]))
                )

        refuse(~(np.abs(chances - 0.5) <= 0.5 + _ROUNDING), "must give chances from 0 to 1")
        # Each degree comes as a run of m from 0 to k.
        refuse((np.diff(chances, prepend=0) < -_ROUNDING) & (m > 0), "must not fall as m grows")
        return chances.clip(0, 1)
