"""A page on which sliders move a network's cascade, its response curve and its phase diagram.

All cascades are run beforehand, for a grid of truncated normal thresholds. Bokeh draws the views,
and ``_explorer.js`` only copies the chosen cell into them.
"""

import html
import io
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from netcascade._base.arguments import FilePath
from netcascade._base.array_types import Floats
from netcascade._base.streams import Rng
from netcascade.graph.groups import Groups
from netcascade.graph.prepared import GraphLike, as_prepared
from netcascade.model import kernels
from netcascade.model.initiators import Start
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import TruncatedNormal
from netcascade.model.thresholds.forms import as_thresholds
from netcascade.model.thresholds.truncated_normal import largest_sd
from netcascade.networks.communities import simple_undirected
from netcascade.networks.ensembles.shuffled import Rewired
from netcascade.plot._drawing import Drawing, Positions
from netcascade.runner import Runner, Workers, analysis, new_flag
from netcascade.simulation.experiment import Design, Experiment
from netcascade.simulation.sweep import plan_sweep

_P = np.arange(201) / 200  # so few that a byte can tell at which of them a node adopts
_MEANS = np.arange(2, 19) / 20
_SDS = np.arange(15) / 50
_MOST_NODES = 10_000  # that are drawn; each takes a byte for every cell
_WORK = 4 * 10**7  # nodes and arcs in the default replicates of a cell
_FEWEST_REPLICATES, _MOST_REPLICATES = 10, 500
_NULL_GRAPHS = 10
_EDGE_PIXELS = 900

FULL = 2**16 - 1
"""A cascade size of 1, as a page stores it."""


class Curves(NamedTuple):
    """The mean sizes on the graph and on rewired ones, by cell and then by p.

    The cells are each of the `means` with the first `sd_counts` of the `sds`.
    """

    p: Floats
    means: Floats
    sds: Floats
    sd_counts: NDArray[np.intp]
    real: NDArray[np.uint16]
    rewired: NDArray[np.uint16]
    replicates: int


class NetworkView(NamedTuple):
    """Nodes in the unit square, a PNG of their edges, and one cascade for each cell.

    `starts_at` is by node, and `adopts_at` by cell and then by node. Both are places among the p.
    """

    points: NDArray[np.float32]
    diameter: float
    edges: bytes
    starts_at: NDArray[np.uint8]
    adopts_at: NDArray[np.uint8]


@dataclass(frozen=True, repr=False)
class Explorer:
    """What `explorer` returns. A notebook shows it.

    Attributes
    ----------
    html
        The whole page, which needs no server and nothing from the web.
    """

    html: str

    def save(self, path: FilePath) -> None:
        """Write the page to a file such as ``page.html``."""
        Path(path).write_text(self.html, encoding="utf-8")

    def __repr__(self) -> str:
        return f"<Explorer: a page of {len(self.html) / 1e6:.1f} MB; .save('page.html') writes it>"

    def _repr_html_(self) -> str:
        return (
            f'<iframe srcdoc="{html.escape(self.html)}" title="Cascade explorer" '
            'style="width: 100%; height: 960px; border: 0; background: white"></iframe>'
        )


@analysis
def explorer(
    graph: GraphLike,
    *,
    layout: Positions | None = None,
    replicates: int | None = None,
    rng: Rng = 0,
    workers: Workers = None,
    progress: bool | None = None,
) -> Explorer:
    """Make one self-contained HTML page on which to explore cascades on a network.

    Sliders for the share of initiators p, the mean threshold and its sd move three views: one
    cascade on the network; the mean size against p, beside that on rewired graphs; and the mean
    size over p and sd. It needs Bokeh, the extra ``explore``.

    The page holds the nodes' names and a picture of the edges, and no other attribute.

    Parameters
    ----------
    graph
        A graph. Of one with more than 10,000 nodes, the page shows only the mean sizes.
    layout
        As in `network`.
    replicates
        The cascades behind each mean. By default 500, falling to 10 on large graphs.
    rng
        A seed or a NumPy generator. The default is a fixed seed; None draws a new one.
    workers, progress
        As in `netcascade.sweep`.

    Examples
    --------
    >>> page = nc.plot.explorer(ig.Graph.Famous("Zachary"), replicates=10)
    >>> page.save(getfixture("tmp_path") / "club.html")
    """
    try:
        from netcascade.plot._explorer_page import page
    except ModuleNotFoundError as error:
        raise ImportError(
            'The explorer needs Bokeh: pip install bokeh, or pip install ".[explore]" in a clone.'
        ) from error
    prepared = as_prepared(graph)
    if replicates is None:
        affordable = _WORK // (prepared.n + prepared.adjacency.arcs)
        replicates = min(max(affordable, _FEWEST_REPLICATES), _MOST_REPLICATES)
    is_possible = np.array([largest_sd(mean) >= _SDS for mean in _MEANS])
    forms = [TruncatedNormal(_MEANS[row], _SDS[column]) for row, column in np.argwhere(is_possible)]
    design = Design(
        start=Start(p=_P),
        rule=None,
        replicates=replicates,
        graphs=_NULL_GRAPHS,
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress),
    )
    experiments = design.experiments([prepared, Rewired(prepared)], forms)
    view = _network_view(experiments[0], layout) if prepared.n <= _MOST_NODES else None
    sizes = design.runner.execute(plan_sweep(experiments))["cascade_size"].to_numpy()
    real, rewired = np.rint(sizes * FULL).astype(np.uint16).reshape(2, -1)
    curves = Curves(_P, _MEANS, _SDS, is_possible.sum(axis=1), real, rewired, design.replicates)
    return Explorer(page(prepared, curves, view))


def _network_view(experiment: Experiment, layout: Positions | None) -> NetworkView:
    """Add the first replicate's initiators one by one, and note at which p each node adopts."""
    first = experiment.scenarios[0]
    graph, counts = first.graph, experiment.counts(first)
    each_alone = Groups.from_pairs(graph.n, np.arange(graph.n), np.arange(graph.n))

    def adopts_at(scenario: Scenario) -> NDArray[np.uint8]:
        kernel = kernels.final_sizes(replace(scenario, groups=each_alone), counts)
        return (kernel.run(range(1), new_flag())[0] == 0).sum(axis=0, dtype=np.uint8)

    never = as_thresholds(np.full(graph.n, np.inf))
    drawing = Drawing(simple_undirected(graph.source), graph.index, layout, experiment.design.seed)
    low, high = drawing.points.min(axis=0), drawing.points.max(axis=0)
    centre, side = (low + high) / 2, float((high - low).max()) or 1.0
    return NetworkView(
        points=((drawing.points - centre) / side + 0.5).astype(np.float32),
        diameter=float(np.clip(160 / np.sqrt(graph.n), 3.5, 14)),
        edges=_edge_picture(drawing, centre, side),
        starts_at=adopts_at(replace(first, thresholds=never)),
        adopts_at=np.concatenate(list(map(adopts_at, experiment.scenarios))),
    )


def _edge_picture(drawing: Drawing, centre: Floats, side: float) -> bytes:
    """Draw the edges once, as a PNG. A browser would take too long over them at each move."""
    figure = Figure((_EDGE_PIXELS / 100,) * 2, dpi=100)
    ax = figure.add_axes((0, 0, 1, 1), frame_on=False, xticks=[], yticks=[])
    drawing.draw_edges(ax)
    (left, bottom), (right, top) = centre - side / 2, centre + side / 2
    ax.set(xlim=(left, right), ylim=(bottom, top))
    figure.savefig(file := io.BytesIO(), format="png", dpi=100, facecolor="white")
    return file.getvalue()
