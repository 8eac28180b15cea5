"""The runner on a real Dask cluster of processes, on loopback."""

import os
import signal
import threading
import time
from functools import partial

import igraph as ig
import pandas as pd
import pytest
from distributed import Client, LocalCluster, get_worker

import netcascade as nc
from netcascade.runner import Job
from netcascade.runner.loop import Runner
from netcascade.runner.summaries import Tally
from tests.analyses import ANALYSES, assert_identical
from tests.runner.test_local import assert_same_as_one_worker

# Dask leaves sockets to the garbage collector when a worker is killed.
pytestmark = pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_a_cluster_gives_the_tables_of_a_local_run_and_keeps_nothing(client):
    assert_same_as_one_worker(client)
    assert not any(client.run(lambda dask_worker: len(dask_worker.netcascade_jobs)).values())


@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_every_analysis_runs_on_a_cluster(client, analysis):
    assert_identical(analysis(replicates=300, workers=client), analysis(replicates=300, workers=1))


def test_each_worker_is_sent_the_jobs_once_in_pieces(client, tmp_path, monkeypatch):
    def arrive():
        with (tmp_path / "arrivals").open("a") as file:
            print(os.getpid(), file=file)

    class Cargo:
        def __reduce__(self):
            return arrive, ()

    def work(cargo, block, cancelled):
        time.sleep(0.02)
        return {"sum": Tally.of(block)}

    monkeypatch.setattr("netcascade.runner.cluster._PIECE_BYTES", 500)
    job = Job(partial(work, Cargo()), 30, 1, 30)
    assert [t["sum"].x for t in Runner(client).run(job, job)] == [435, 435]
    arrivals = (tmp_path / "arrivals").read_text().split()
    assert sorted(map(int, arrivals)) == sorted(client.run(os.getpid).values())


def test_ensembles_are_built_on_the_workers_and_a_killed_one_changes_nothing(client, tmp_path):
    def generator():
        (tmp_path / str(os.getpid())).touch()
        time.sleep(0.005)
        return ig.Graph.Barabasi(100, 2)

    def kill_one_in_mid_run():
        while not (tmp_path / str(victim)).exists():
            time.sleep(0.01)
        os.kill(victim, signal.SIGKILL)

    victim = next(iter(client.run(os.getpid).values()))
    call = partial(nc.sweep, nc.Ensemble(generator), nc.Uniform(), 0.1, replicates=400, rng=1)
    killer = threading.Thread(target=kill_one_in_mid_run, daemon=True)
    killer.start()
    table = call(workers=client)
    assert not killer.is_alive()
    pd.testing.assert_frame_equal(table, call(workers=1), check_exact=True)


def test_a_worker_that_lacks_the_jobs_in_mid_run_is_sent_them(client):
    def work(block, cancelled):
        get_worker().netcascade_jobs.clear()  # as if it had just joined
        return {"sum": Tally.of(block)}

    assert Runner(client).run(Job(work, 6, 1, 6))[0]["sum"].x == 15


def test_a_worker_of_another_version_is_refused(client):
    def pretend(version):
        __import__("netcascade").__version__ = version

    client.wait_for_workers(2)
    address = next(iter(client.nthreads()))
    client.run(pretend, "0.0.0", workers=[address])
    try:
        with pytest.raises(ValueError, match=rf"{address} has netcascade 0\.0\.0, but this"):
            nc.sweep(ig.Graph.Ring(10), 0.5, 0.1, workers=client)
    finally:
        client.run(pretend, nc.__version__, workers=[address])


def test_an_adaptive_cluster_grows_from_nothing_to_its_maximum(tmp_path):
    def work(block, cancelled):
        (tmp_path / get_worker().id).touch()
        time.sleep(0.25 * (len(list(tmp_path.iterdir())) < 4))  # slow until all have come
        return {"sum": Tally.of(block)}

    options = LOOPBACK | {"processes": False, "protocol": "tcp://"}
    with (
        LocalCluster(n_workers=0, threads_per_worker=1, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        cluster.adapt(minimum=0, maximum=4, interval="100ms")
        (total,) = Runner(client).run(Job(work, 400, 1, 400))
    assert total["sum"].x == 399 * 200
    assert len(list(tmp_path.iterdir())) >= 4
