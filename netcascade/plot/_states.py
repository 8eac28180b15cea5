"""The state of each node of a cascade at any moment, as a colour."""

from collections.abc import Iterable

import numpy as np
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.lines import Line2D

from netcascade.model.thresholds.base import Floats
from netcascade.plot._style import dot
from netcascade.simulation.cascade import Cascade

# They differ in lightness as well, for colour-blind readers and for grey print.
INACTIVE, ADOPTER = "#6fc7a4", "#b2182b"
_INITIATOR = "#f59b1c"
_ON_REQUEST = {"active": ("#2166ac", "active already"), "immune": ("0.25", "immune")}


class States:
    """When each node of a cascade adopts, and its colour before and after."""

    def __init__(self, cascade: Cascade) -> None:
        nodes = cascade.nodes
        self._unit = "time" if "time" in nodes else "step"
        self.times: Floats = nodes[self._unit].to_numpy(float, na_value=np.inf)
        self._before = np.tile(to_rgba(INACTIVE), (len(nodes), 1))
        self._after = to_rgba_array([ADOPTER, _INITIATOR])[nodes["initiator"].to_numpy(int)]
        for column, (colour, _) in _ON_REQUEST.items():
            if column in nodes:
                self._before[nodes[column]] = self._after[nodes[column]] = to_rgba(colour)

    def colours(self, moment: float) -> Floats:
        """Return the colour of each node, in vertex order."""
        return np.where((self.times <= moment)[:, None], self._after, self._before)

    def size(self, moment: float) -> float:
        """Return the share of nodes that are active."""
        return float(np.mean(self.times <= moment))

    def caption(self, moment: float) -> str:
        """Word the moment and the cascade size."""
        when = f"Step {moment:,.0f}" if moment % 1 == 0 else f"Time {moment:,.2f}"
        return f"{when}: $S$ = {self.size(moment):.2f}"


def state_keys(cascades: Iterable[Cascade]) -> list[tuple[Line2D, str]]:
    """Return the entries of a legend for the states that these cascades have."""
    columns = {column for cascade in cascades for column in cascade.nodes}
    states = [(INACTIVE, "inactive"), (_INITIATOR, "initiator"), (ADOPTER, "adopter")]
    states += [state for column, state in _ON_REQUEST.items() if column in columns]
    return [(dot(colour), name) for colour, name in states]
