"""netcascade estimate."""

import io

import numpy as np
import pandas as pd
import pytest

import netcascade as nc
from netcascade.cli import main
from tests.estimation.simulated import simulate, villages

GRAPH = villages(200)
STEPS = simulate(GRAPH, nc.TruncatedNormal(0.3, 0.15), 0.7, 0.02, steps=6, seed=1)
LOG = pd.DataFrame({"id": range(200), "time": np.minimum(STEPS, 99).astype(int)})

pytestmark = pytest.mark.filterwarnings("ignore::netcascade.DataWarning")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    GRAPH.write_edgelist("edges.txt")
    LOG.to_csv("log.csv", index=False)


def run(capsys, command):
    assert main(["estimate", *command.split()]) == 0
    return pd.read_csv(io.StringIO(capsys.readouterr().out))


@pytest.mark.parametrize("layout", [{}, {"sep": ";"}, {"sep": " ", "header": False}])
def test_the_table_holds_the_parameters(capsys, layout):
    LOG.to_csv("log.csv", index=False, **layout)
    fit = nc.estimate_thresholds(nc.read("edges.txt"), LOG, never=99, outside=None)
    found = run(capsys, "edges.txt log.csv --never 99 --outside none")
    pd.testing.assert_frame_equal(found, fit.parameters.reset_index())


def test_a_horizon_gives_the_forecast_and_cuts_the_backtest(capsys, tmp_path):
    graph, shared = nc.read("edges.txt"), "--never 99 --horizon 2 --replicates 50 --seed 1"
    forecast = nc.estimate_thresholds(graph, LOG, never=99, until=4).forecast(2, 50, 1)
    found = run(capsys, f"edges.txt log.csv {shared} --until 4 --plot plot.svg")
    pd.testing.assert_frame_equal(found, forecast.curve)
    assert "what happened" in (tmp_path / "plot.svg").read_text()
    expected = nc.backtest(graph, LOG, 4, 2, never=99, replicates=50, rng=1)
    pd.testing.assert_frame_equal(run(capsys, f"edges.txt log.csv {shared} --cuts 4"), expected)


def test_a_budget_gives_the_initiators(capsys):
    fit = nc.estimate_thresholds(nc.read("edges.txt"), LOG, never=99)
    best = fit.select_initiators(3, 2, restart=True, replicates=20, rng=1)
    command = (
        "edges.txt log.csv --never 99 --horizon 2 --budget 3 --restart --replicates 20 --seed 1"
    )
    assert run(capsys, command)["node"].tolist() == list(map(int, best.initiators))


def test_a_survey_holds_both_the_network_and_the_log(capsys):
    named = pd.DataFrame(dict(enumerate(row)) for row in GRAPH.get_adjlist()).add_prefix("friend")
    LOG.join(named).to_csv("survey.csv", index=False)
    found = run(capsys, "survey.csv time --id id --nominations friend* --never 99")
    expected = nc.estimate_thresholds(GRAPH, STEPS).parameters["estimate"]
    assert found["estimate"].to_numpy() == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("edges.txt lost.csv", "lost.csv: No such file"),
        ("edges.txt toa", "'toa' is not a vertex attribute"),
        ("edges.txt log.csv --cuts 3", "need --horizon"),
        ("edges.txt log.csv --horizon 2 --cost fee", "--cost needs --budget"),
        ("edges.txt log.csv", "pass --never 99"),
        ("edges.txt log.csv --out log.csv", "would overwrite"),
        ("edges.txt log.csv --id id", "both --id and --nominations"),
    ],
)
def test_a_mistake_is_one_line(capsys, command, message):
    assert main(["estimate", *command.split()]) == 1
    assert message in capsys.readouterr().err
