"""The explorer's page, in a real browser where there is one."""

import shutil

import igraph as ig
import pytest

import netcascade as nc
from netcascade.plot import _explorer

HOSTILE = "</script><img src=x onerror=alert(1)> $$x$$"
STATE = """() => {
    const model = (name) => Bokeh.documents[0].get_model_by_name(name)
    return {state: [...model("nodes").data.state], curve: [...model("curve").data.real]}
}"""
CENTRE_OF_FIRST_NODE = """() => {
    const plot = Bokeh.documents[0].get_model_by_name("network"), view = Bokeh.index.find_one(plot)
    const {x, y} = Bokeh.documents[0].get_model_by_name("nodes").data
    const box = view.el.getBoundingClientRect()
    return [box.left + view.frame.x_scale.compute(x[0]), box.top + view.frame.y_scale.compute(y[0])]
}"""


@pytest.fixture(scope="module")
def club():
    graph = ig.Graph.Famous("Zachary")
    graph["name"], graph.vs["name"] = HOSTILE, [HOSTILE, *(f"member {v}" for v in range(1, 34))]
    graph.vs["status"] = "confidential"
    return graph


@pytest.fixture(scope="module")
def explorer(club):
    return nc.plot.explorer(club, replicates=20, rng=1, workers=1)


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium")
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture
def show(browser, tmp_path):
    """Open a page, and fail afterwards on any error, dialog or request to the web."""
    faults = []

    def open_page(explorer, width=1280):
        explorer.save(path := tmp_path / "page.html")
        tab = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
        tab.on("pageerror", faults.append)
        tab.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        tab.on("request", lambda r: r.url.startswith(("data:", path.as_uri())) or faults.append(r))
        tab.goto(path.as_uri())
        tab.get_by_text("On average").wait_for()
        return tab

    yield open_page
    assert not faults


def move(tab, **sliders):
    for name, value in sliders.items():
        tab.evaluate(f"Bokeh.documents[0].get_model_by_name('{name}').value = {value}")
    tab.wait_for_function("Bokeh.documents[0].is_idle")
    return tab.evaluate(STATE)


@pytest.mark.parametrize("width", [1280, 390])
def test_the_sliders_show_the_cascades_and_means_of_the_library(show, explorer, club, width):
    tab = show(explorer, width)
    assert tab.evaluate("document.documentElement.scrollWidth") <= width
    for p, mean, sd in [(0.1, 0.4, 0.12), (0.3, 0.65, 0)]:
        thresholds, shown = nc.TruncatedNormal(mean, sd), move(tab, p=p, mean=mean, sd=sd)
        nodes = nc.cascade(club, thresholds, p, rng=1).nodes
        assert shown["state"] == (nodes["adopted"].astype(int) + nodes["initiator"]).tolist()
        size = nc.sweep(club, thresholds, p, replicates=20, rng=1)["cascade_size"].item()
        assert shown["curve"][round(200 * p)] == pytest.approx(size, abs=1e-4)
    move(tab, mean=0.1, sd=0.28)
    tab.get_by_text("since this mean allows no more").wait_for()


def test_hovering_names_a_node_and_names_stay_text(show, explorer):
    tab = show(explorer)
    assert tab.title() == tab.locator("h2").inner_text() == f"Cascades on {HOSTILE}"
    tab.mouse.move(*tab.evaluate(CENTRE_OF_FIRST_NODE))
    tab.get_by_text(HOSTILE, exact=True).wait_for()


def test_a_large_graph_shows_the_curves_alone(show, club, monkeypatch):
    monkeypatch.setattr(_explorer, "_MOST_NODES", 33)
    explorer = nc.plot.explorer(club, replicates=2, workers=1)
    assert "member 1" not in explorer.html
    assert show(explorer).get_by_text("In the cascade that is shown").count() == 0


def test_the_page_holds_no_other_attribute_and_a_notebook_gets_it_escaped(explorer):
    assert "confidential" not in explorer.html
    assert explorer._repr_html_().count("<") == 2


def test_an_ensemble_is_refused():
    with pytest.raises(TypeError, match="not ErdosRenyi"):
        nc.plot.explorer(nc.ErdosRenyi(10, 2))
