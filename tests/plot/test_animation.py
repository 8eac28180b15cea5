"""A cascade, played."""

import base64
import io
import re

import igraph as ig
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_rgba
from PIL import Image

import netcascade as nc


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def on_a_path(n, frames=50, **options):
    cascade = nc.cascade(ig.Graph.Ring(n, circular=False), 0.5, initiators=0, rng=1, **options)
    return nc.plot.animation(cascade, frames=frames, layout=[(node, 0) for node in range(n)])


def moments(movie):
    movie.figure.canvas.draw()  # matplotlib warns of an animation that is never drawn
    return list(movie.new_frame_seq())


def states(figure):
    """Read the state of each node off the picture, by its legend."""
    (legend,), dots = figure.legends, figure.axes[0].collections[-1]
    names = {
        to_rgba(key.get_color()): text.get_text()
        for key, text in zip(legend.legend_handles, legend.get_texts(), strict=True)
    }
    return [names[tuple(c)] for c in dots.get_facecolors()[dots.get_offsets()[:, 0].argsort()]]


def test_a_gif_has_a_frame_for_each_step_with_its_states_and_its_point(tmp_path):
    movie, seen = on_a_path(6, active=[5], rule=nc.Rule(immune=[3])), []

    def look(*_):
        seen.append((states(movie.figure), movie.figure.axes[1].lines[1].get_xydata()[-1] * 6))

    movie.save(tmp_path / "cascade.gif", progress_callback=look, dpi=40)
    assert [now for now, _ in seen] == [
        ["initiator", "inactive", "inactive", "immune", "inactive", "active already"],
        ["initiator", "adopter", "inactive", "immune", "adopter", "active already"],
        ["initiator", "adopter", "adopter", "immune", "adopter", "active already"],
    ]
    np.testing.assert_allclose([point for _, point in seen], [[2, 2], [4, 1], [5, 0]])
    with Image.open(tmp_path / "cascade.gif") as gif:
        assert gif.n_frames == 3


def test_the_player_holds_every_frame_and_fetches_nothing():
    with plt.rc_context({"animation.embed_limit": 0.001}):
        html = on_a_path(3)._repr_html_()
    frames = re.findall(r'base64,([^"]+)"', html)
    assert len(set(frames)) == 3
    assert Image.open(io.BytesIO(base64.b64decode(frames[0]))).size == (800, 400)
    assert 'type="range"' in html
    assert not re.search(r"https?://|<link|fa-", html)
    assert plt.get_fignums() == []


def test_thousands_of_steps_are_thinned_from_the_first_to_the_last():
    assert moments(on_a_path(3001, frames=4)) == pytest.approx([0, 1000, 2000, 3000], abs=1)


def test_a_short_burst_in_a_long_cascade_gets_frames_of_its_own():
    shown = moments(on_a_path(21, frames=20, spontaneous=1e-12, steps=5000))
    assert (shown[-1], sum(moment <= 20 for moment in shown)) == (5000, 10)


def test_an_asynchronous_cascade_shows_each_adoption_at_its_time():
    cascade = nc.cascade(ig.Graph.Star(5), 0.5, initiators=0, update="asynchronous", rng=1)
    assert set(moments(nc.plot.animation(cascade))) >= set(cascade.nodes["time"])


def test_a_cascade_in_which_nothing_happens_has_one_frame():
    assert moments(nc.plot.animation(nc.cascade(ig.Graph(2), 0.5, p=0))) == [0]


def test_bad_arguments_leave_no_figure():
    with pytest.raises(TypeError, match=r"nc\.cascade"):
        nc.plot.animation(ig.Graph(2))
    with pytest.raises(ValueError, match="frames"):
        on_a_path(3, frames=1)
    assert plt.get_fignums() == []
