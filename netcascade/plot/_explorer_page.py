"""The explorer's views and sliders. This is the only module that imports Bokeh."""

import base64
import html
from importlib import resources
from typing import Any

import numpy as np
from bokeh.document import Document
from bokeh.embed import file_html
from bokeh.models import (
    ColorBar,
    Column,
    ColumnDataSource,
    CustomJS,
    Div,
    HoverTool,
    LinearColorMapper,
    Row,
    Slider,
)
from bokeh.plotting import figure
from bokeh.resources import INLINE
from bokeh.transform import linear_cmap

from netcascade._base.array_types import Floats
from netcascade.graph.prepared import PreparedGraph
from netcascade.plot._drawing import ADOPTER, INACTIVE, INITIATOR
from netcascade.plot._explorer import FULL, Curves, NetworkView

_P, _MEAN, _SD = 0.15, 0.5, 0.2  # where the sliders start
_STATES = {"inactive": INACTIVE, "adopter": ADOPTER, "initiator": INITIATOR}
_P_TITLE = "Share of initiators p"
_TEMPLATE = """
{% block postamble %}
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>body { max-width: 1200px; margin: 0 auto; padding: 0 10px; box-sizing: border-box; }</style>
{% endblock %}
"""


def page(graph: PreparedGraph, curves: Curves, network: NetworkView | None) -> str:
    """Return the whole page."""
    sliders = {
        "p": _slider("p", _P_TITLE, curves.p, _P, "0.000"),
        "mean": _slider("mean", "Mean threshold", curves.means, _MEAN, "0.00"),
        "sd": _slider("sd", "Threshold sd", curves.sds, _SD, "0.00"),
    }
    sources = {name: ColumnDataSource(name=name) for name in ("curve", "map", "point", "nodes")}
    views = [Column(_curve_view(curves, sources), _map_view(curves, sources), **_flexible(300))]
    if network:
        views.insert(0, _network_view(graph, network, sources["nodes"]))
    summary = Div(name="summary", sizing_mode="stretch_width", styles={"font-size": "15px"})
    cells = {"first": np.cumsum(curves.sd_counts) - curves.sd_counts, "sds": curves.sd_counts}
    update = CustomJS(
        args=sliders
        | sources
        | {
            "summary": summary,
            "by_mean": ColumnDataSource({name: x.astype(np.int32) for name, x in cells.items()}),
            "sizes": ColumnDataSource({"real": curves.real, "rewired": curves.rewired}),
            "adoption": network and ColumnDataSource({"at": network.adopts_at}),
            "FULL": FULL,
            "STATES": list(_STATES),
        },
        code=resources.files("netcascade.plot").joinpath("_explorer.js").read_text("utf-8"),
    )
    for slider in sliders.values():
        slider.js_on_change("value", update)
    name = str(graph.name or "a network")
    layout = Column(
        _introduction(name, graph, curves),
        _wrapping(list(sliders.values())),
        summary,
        _wrapping(views),
        sizing_mode="stretch_width",
    )
    document = Document()
    document.add_root(layout)
    document.js_on_event("document_ready", update)
    return file_html(document, INLINE, f"Cascades on {name}", template=_TEMPLATE)


def _flexible(least_width: int) -> dict[str, Any]:
    """Share a row's width with the others, or take a row alone on a narrow screen."""
    return {"sizing_mode": "stretch_width", "styles": {"flex": f"1 1 {least_width}px"}}


def _wrapping(children: list[Any]) -> Row:
    return Row(*children, sizing_mode="stretch_width", styles={"flex-wrap": "wrap"}, spacing=16)


def _introduction(name: str, graph: PreparedGraph, curves: Curves) -> Div:
    # In a Div of text, Bokeh would set anything between $$ and $$ as mathematics.
    return Div(
        text=(
            f"<h2>Cascades on {html.escape(name)}</h2><p>{graph.n:,} nodes and "
            f"{graph.adjacency.edge_count:,} edges. A random share p starts, and a node adopts "
            "once the share of its neighbours who have reaches its threshold. Thresholds are "
            f"normal, truncated to [0, 1]. Each mean is of {curves.replicates:,} cascades. Rewired "
            "graphs keep each node's degree, and nothing else.</p>"
        ),
        disable_math=True,
        sizing_mode="stretch_width",
    )


def _slider(name: str, title: str, values: Floats, start: float, digits: str) -> Slider:
    low, high, step = values[0], values[-1], round(values[1] - values[0], 9)
    return Slider(
        name=name,
        title=title,
        start=low,
        end=high,
        step=step,
        value=start,
        format=digits,
        **_flexible(220),
    )


def _figure(title: str, **options: Any) -> figure:
    options = {"tools": "", "toolbar_location": None, "height": 290} | options
    return figure(title=title, sizing_mode="stretch_width", **options)


def _curve_view(curves: Curves, sources: dict[str, ColumnDataSource]) -> figure:
    blank, source = np.zeros(len(curves.p)), sources["curve"]
    source.data = {"p": curves.p, "real": blank, "rewired": blank}
    sources["point"].data = {"p": [_P], "sd": [_SD], "size": [0]}
    view = _figure("Mean cascade size", x_range=(0, 1), y_range=(0, 1.03), x_axis_label=_P_TITLE)
    view.line(
        "p",
        "rewired",
        source=source,
        color="gray",
        line_dash="dashed",
        line_width=2,
        legend_label="rewired",
    )
    line = view.line(
        "p", "real", source=source, color=ADOPTER, line_width=2, legend_label="this network"
    )
    view.scatter("p", "size", source=sources["point"], size=9, color="black")
    view.legend.location = "bottom_right"
    tips = [("p", "@p{0.000}"), ("this network", "@real{0.000}"), ("rewired", "@rewired{0.000}")]
    view.add_tools(HoverTool(renderers=[line], tooltips=tips, mode="vline"))
    return view


def _map_view(curves: Curves, sources: dict[str, ColumnDataSource]) -> figure:
    # Each pixel is centred on its p and its sd.
    dp, dsd = curves.p[1], curves.sds[1]
    sources["map"].data = {"size": [np.zeros((len(curves.sds), len(curves.p)), np.float32)]}
    view = _figure(
        "Mean cascade size, by p and sd",
        x_range=(0, 1),
        y_range=(-dsd / 2, curves.sds[-1] + dsd / 2),
        x_axis_label=_P_TITLE,
        y_axis_label="Threshold sd",
    )
    colours = LinearColorMapper("Viridis256", low=0, high=1, nan_color="white")
    view.image(
        "size",
        source=sources["map"],
        x=-dp / 2,
        y=-dsd / 2,
        dw=1 + dp,
        dh=curves.sds[-1] + dsd,
        color_mapper=colours,
    )
    view.scatter("p", "sd", source=sources["point"], size=9, color="white", line_color="black")
    view.add_layout(ColorBar(color_mapper=colours, width=12), "right")
    view.grid.visible = False
    return view


def _network_view(graph: PreparedGraph, network: NetworkView, source: ColumnDataSource) -> Column:
    x, y = np.ascontiguousarray(network.points.T)
    source.data = {
        "x": x,
        "y": y,
        "name": list(map(str, graph.index)),
        "starts_at": network.starts_at,
        "adopts_from": np.zeros(graph.n, np.float32),
        "state": np.zeros(graph.n, np.uint8),
    }
    view = figure(
        name="network",
        title="One cascade",
        tools="pan,box_zoom,reset",
        toolbar_location="above",
        match_aspect=True,
        aspect_ratio=1,
        sizing_mode="scale_width",
    )
    view.toolbar.logo, view.axis.visible, view.grid.visible = None, False, False
    view.toolbar.active_drag = None  # so that a finger scrolls the page
    view.x_range.range_padding = view.y_range.range_padding = 0.05
    picture = f"data:image/png;base64,{base64.b64encode(network.edges).decode()}"
    view.image_url([picture], x=0, y=1, w=1, h=1)
    colours = linear_cmap("state", list(_STATES.values()), low=0, high=len(_STATES) - 1)
    dots = view.scatter(
        "x", "y", source=source, size=network.diameter, fill_color=colours, line_color=None
    )
    tips = [("node", "@name"), ("active from p", "@adopts_from{0.000}")]
    view.add_tools(HoverTool(renderers=[dots], tooltips=tips, limit=3, visible=False))
    keys = (f'<span style="color: {colour}">●</span> {state}' for state, colour in _STATES.items())
    return Column(view, Div(text=" &nbsp; ".join(keys)), **_flexible(340))
