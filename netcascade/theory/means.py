"""From the chance that a threshold is met to the share of some nodes that is active."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from netcascade.model.thresholds.base import Floats


@dataclass(frozen=True, eq=False)
class Means(ABC):
    """Weighted means, over kinds of nodes, of the chance to be active.

    Attributes
    ----------
    seeded, able
        For each kind: the chance to be an initiator, divided by p, and not to be immune.
    weights
        The weight of each kind (rows) in each mean (columns).
    """

    seeded: Floats
    able: Floats
    weights: Floats

    @abstractmethod
    def met(self, q: Floats) -> Floats:
        """Return, for each kind, the chance that a threshold is met."""

    def active(self, p: Floats, convinced: Floats | float) -> Floats:
        """Return the means, where nodes that are free to adopt do so with chance `convinced`."""
        initiator = p[:, None] * self.seeded
        return (initiator + (self.able - initiator) * convinced) @ self.weights

    def __call__(self, p: Floats, q: Floats) -> Floats:
        """Return the means one step after the neighbours were active with chance q."""
        return self.active(p, self.met(q))
