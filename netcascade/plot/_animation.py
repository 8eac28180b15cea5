"""A cascade played step by step, beside its phase space."""

import re
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.animation import FuncAnimation
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.image import BboxImage

from netcascade._base.arguments import check_int, checks_keywords
from netcascade._base.array_types import Floats
from netcascade._base.streams import Rng
from netcascade.networks.communities import simple_undirected
from netcascade.plot._drawing import ADOPTER, Drawing, Positions, States, state_keys
from netcascade.plot._style import finish, legend
from netcascade.runner.progress import progress_bar
from netcascade.simulation.cascade import Cascade

_FIGURE = (8, 4)  # inches
_DURATION, _LONGEST_FRAME, _SHORTEST_FRAME = 8000, 500, 40  # milliseconds

# matplotlib's player fetches a font for its buttons. Plain characters need no connection.
_BUTTONS = {
    "minus": "−",
    "fast-backward": "|«",
    "step-backward": "‹",  # noqa: RUF001
    "play fa-flip-horizontal": "◄",
    "pause": "‖",
    "play": "►",
    "step-forward": "›",  # noqa: RUF001
    "fast-forward": "»|",
    "plus": "+",
}
_FIT_THE_PAGE = "<style>.animation, .animation img, .anim-slider {max-width: 100%}</style>"


class CascadeAnimation(FuncAnimation):
    """A matplotlib animation that shows itself with a slider, and needs no ffmpeg for a GIF."""

    _fig: Figure

    @property
    def figure(self) -> Figure:
        """The figure, whose two Axes hold the network and the phase space."""
        return self._fig

    def save(self, filename: str | Path, writer: Any = None, *args: Any, **options: Any) -> None:
        """Write a file such as ``cascade.gif``, with the options of matplotlib's method."""
        if writer is None and Path(filename).suffix.lower() == ".gif":
            writer = "pillow"
        with progress_bar(len(list(self.new_frame_seq())), None, unit="frame") as bar:
            options.setdefault("progress_callback", lambda *_: bar.update())
            super().save(filename, writer, *args, **options)

    def to_jshtml(self, *args: Any, **options: Any) -> str:
        """Return a player with a slider, as HTML that needs no other file and no Python."""
        with mpl.rc_context({"animation.embed_limit": np.inf}):  # or the end would be cut off
            html = super().to_jshtml(*args, **options)
        html = re.sub(r"<link [^>]*>", _FIT_THE_PAGE, html)
        return re.sub(r'<i class="fa fa-([^"]*)">\s*</i>', lambda m: _BUTTONS.get(m[1], m[1]), html)

    def _repr_html_(self) -> str:
        plt.close(self.figure)  # or a notebook shows a still picture under the player
        return self.to_jshtml(default_mode="once")


@checks_keywords
def animation(
    cascade: Cascade, *, frames: int = 50, layout: Positions | None = None, rng: Rng = 0
) -> CascadeAnimation:
    """Play a cascade step by step beside its phase space, in the colours of `snapshots`.

    Parameters
    ----------
    cascade
        The result of `netcascade.cascade`. An asynchronous one is played in continuous time.
    frames
        The most frames to show. Of a longer cascade, they are the first step, the last, and steps
        between that lie closer together where many adopt.
    layout, rng
        As in `snapshots`.

    Returns
    -------
    matplotlib.animation.FuncAnimation
        A notebook shows it with a slider, and ``plt.show()`` plays it. ``.save("cascade.gif")``
        writes a GIF, and ``.to_jshtml()`` gives the player as self-contained HTML.

    Examples
    --------
    >>> cascade = nc.cascade(nc.datasets.load("karate"), 0.5, initiators=[0, 33])
    >>> player = nc.plot.animation(cascade).to_jshtml()
    """
    if not isinstance(cascade, Cascade):
        raise TypeError(f"This plot takes the result of nc.cascade, not {type(cascade).__name__}.")
    states = States(cascade)
    steps, sizes, rates = cascade.phase_space[["step", "cascade_size", "rate"]].to_numpy(float).T
    moments = _moments(steps, states.times, check_int("frames", frames, 2))
    drawing = Drawing(simple_undirected(cascade.graph), cascade.nodes.index, layout, rng)
    order = drawing.shuffled

    figure, (left, right) = plt.subplots(
        1, 2, figsize=_FIGURE, width_ratios=[4, 3], layout="constrained"
    )
    dots = drawing.draw(left, order, 1.5 * drawing.area)
    keys = state_keys([cascade])
    legend(figure, keys, "", loc="outside lower left", ncols=len(keys), handletextpad=0)
    right.plot(sizes, rates, color="0.8", lw=1)
    (so_far,) = right.plot([], [], "o-", color=ADOPTER, lw=1.5, ms=5, markevery=[-1])
    now = right.axvline(sizes[0], color="0.5", lw=0.6, ls=":")
    finish(right, "cascade_size", "rate")

    def show(moment: float) -> list[Any]:
        dots.set_facecolor(states.colours(moment)[order])  # type: ignore[arg-type]
        so_far.set_data(sizes[steps <= moment], rates[steps <= moment])
        now.set_xdata([states.size(moment)] * 2)
        return [dots, so_far, now, left.set_title(states.caption(moment), size=10)]

    show(moments[0])
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # so that nothing shifts between frames
    _freeze_edges(figure, left)
    interval = int(np.clip(_DURATION / len(moments), _SHORTEST_FRAME, _LONGEST_FRAME))
    return CascadeAnimation(figure, show, moments.tolist(), interval=interval)


def _moments(steps: Floats, times: Floats, most: int) -> Floats:
    """Choose the moments to show: evenly along the curve of adopters against time."""
    times = np.sort(times[np.isfinite(times)])
    moments = np.union1d(steps, times)
    if len(moments) <= most:
        return moments
    adopters = times.searchsorted(moments, "right")
    path = moments / moments[-1] + (adopters - adopters[0]) / max(np.ptp(adopters), 1)
    return moments[np.unique(path.searchsorted(np.linspace(0, path[-1], most)))]


def _freeze_edges(figure: Figure, ax: Axes) -> None:
    """Replace many edges by a picture of them, since drawing them is most of a frame's work."""
    edges = ax.collections[0]
    if edges.get_rasterized():
        width, height = figure.canvas.get_width_height(physical=True)
        renderer: Any = RendererAgg(width, height, figure.dpi)  # type: ignore[no-untyped-call]
        edges.draw(renderer)
        edges.remove()
        picture = BboxImage(figure.bbox, interpolation="nearest", zorder=edges.zorder)
        picture.set_data(np.asarray(renderer.buffer_rgba()))
        ax.add_artist(picture)
