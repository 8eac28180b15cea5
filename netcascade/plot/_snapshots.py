"""The network itself, at successive steps of a cascade."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from netcascade._base.arguments import Numbers, check_float, checks_keywords, is_collection
from netcascade._base.streams import Rng
from netcascade.networks.communities import simple_undirected
from netcascade.plot._drawing import Drawing, Positions, States, state_keys
from netcascade.plot._panels import Label
from netcascade.plot._style import legend, literal
from netcascade.simulation.cascade import Cascade

_PANEL = 2.7  # inches
_DEFAULT_STEPS = 4


@checks_keywords
def snapshots(
    cascade: Cascade | Mapping[Label, Cascade],
    *,
    steps: Numbers | None = None,
    layout: Positions | None = None,
    rng: Rng = 0,
    ax: Axes | Sequence[Axes] | Sequence[Sequence[Axes]] | NDArray[np.object_] | None = None,
) -> Axes | NDArray[np.object_]:
    """Draw the network at successive steps: inactive nodes green, initiators orange, adopters red.

    Nodes that were active already are blue, and immune ones grey.

    Parameters
    ----------
    cascade
        The result of `netcascade.cascade`, or a dict by label of cascades on one graph. Each
        gets a row of panels, on the same layout.
    steps
        The step to show, or several. By default four, from each cascade's first to its last.
    layout
        The name of an igraph layout, such as ``"fr"``, ``"kk"`` or ``"drl"``; or an (x, y) for each
        node, in vertex order or as a dict or DataFrame by node. By default ``"kk"`` for a small
        connected graph, ``"fr"`` up to 1,000 nodes, and beyond that t-SNE of the adjacency matrix,
        which sets communities apart and takes seconds at 50,000 nodes.
    rng
        The seed of the layout. The default is fixed, so that pictures of one graph match.
    ax
        An Axes for each panel; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes or numpy.ndarray
        One Axes for one panel, else an array of them as ``plt.subplots`` gives it.

    Examples
    --------
    >>> cascade = nc.cascade(ig.Graph.Famous("Zachary"), 0.5, initiators=[0, 33])
    >>> [ax.get_title() for ax in nc.plot.snapshots(cascade, steps=[0, 1])]
    ['Step 0: $S$ = 0.06', 'Step 1: $S$ = 0.41']
    """
    named: dict[Any, Any] = dict(cascade) if isinstance(cascade, Mapping) else {None: cascade}
    if not named or not all(isinstance(one, Cascade) for one in named.values()):
        raise TypeError("This plot takes the result of nc.cascade, or a dict of them by label.")
    first, *others = named.values()
    graph = simple_undirected(first.graph)
    edges = graph.get_edgelist()
    if any(
        not one.nodes.index.equals(first.nodes.index)
        or simple_undirected(one.graph).get_edgelist() != edges
        for one in others
    ):
        raise ValueError("The cascades share a layout, so they must be on the same graph.")
    shown = _steps(steps, list(named.values()))
    drawing = Drawing(graph, first.nodes.index, layout, rng)

    axes = _axes(ax, len(shown), len(shown[0]))
    for row, (label, one), own_steps in zip(axes, named.items(), shown, strict=True):
        states, order = States(one), drawing.shuffled
        for axis, step in zip(row, own_steps, strict=True):
            drawing.draw(axis, order, drawing.area, c=states.colours(step)[order])
            axis.set_title(states.caption(step), size=10)
        if label is not None:
            row[0].set_ylabel(literal(label))
    keys = state_keys(named.values())
    if ax is None:
        legend(axes[0, 0].figure, keys, "", loc="outside right center")
    else:
        legend(axes[0, -1], keys, "", loc="center left", bbox_to_anchor=(1, 0.5))
    return axes.squeeze()[()]


def _steps(steps: Any, cascades: list[Cascade]) -> list[list[Any]]:
    if steps is not None:
        listed = [check_float("steps", s, 0) for s in (steps if is_collection(steps) else [steps])]
        if not listed:
            raise ValueError("steps is empty; give one step or several, or leave it out.")
        return [listed] * len(cascades)
    times = [one.phase_space["step"].to_numpy() for one in cascades]
    count = min(_DEFAULT_STEPS, max(map(len, times)))
    return [t[np.linspace(0, len(t) - 1, count).round().astype(int)].tolist() for t in times]


def _axes(ax: Any, rows: int, columns: int) -> Any:
    if ax is None:
        size = (_PANEL * columns + 1, _PANEL * rows)
        return plt.subplots(rows, columns, figsize=size, layout="constrained", squeeze=False)[1]
    axes = np.ravel(ax)
    if len(axes) != rows * columns or not all(isinstance(axis, Axes) for axis in axes):
        raise ValueError(f"ax must hold {rows * columns} Axes, one for each step of each cascade.")
    return axes.reshape(rows, columns)
