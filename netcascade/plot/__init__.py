"""Plots of results, on seaborn.

Each function takes ``ax=`` and returns the Axes, or returns a seaborn grid if it draws several
panels; `animation` returns a matplotlib animation, and `explorer` a page.
None changes matplotlib's global style.
"""

from netcascade._pickles import publish
from netcascade.plot._animation import animation
from netcascade.plot._backtest import backtest
from netcascade.plot._comparison import comparison, ladder
from netcascade.plot._curves import response, sweep
from netcascade.plot._estimate import estimate_thresholds
from netcascade.plot._explorer import Explorer, explorer
from netcascade.plot._forecast import forecast
from netcascade.plot._network import network
from netcascade.plot._nodes import against_null, ranking, reach, scatter
from netcascade.plot._phase_diagram import phase_diagram
from netcascade.plot._phase_space import phase_space
from netcascade.plot._sizes import size_distribution
from netcascade.plot._snapshots import snapshots
from netcascade.plot._strategies import strategies
from netcascade.plot._temporal import temporal_cascade
from netcascade.plot._tipping import jump_scaling, tipping_points

__all__ = [
    "Explorer",
    "against_null",
    "animation",
    "backtest",
    "comparison",
    "estimate_thresholds",
    "explorer",
    "forecast",
    "jump_scaling",
    "ladder",
    "network",
    "phase_diagram",
    "phase_space",
    "ranking",
    "reach",
    "response",
    "scatter",
    "size_distribution",
    "snapshots",
    "strategies",
    "sweep",
    "temporal_cascade",
    "tipping_points",
]

publish(globals())
