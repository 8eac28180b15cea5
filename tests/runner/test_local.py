"""The runner on this machine: threads, processes, executors, the bar and Ctrl-C."""

import gc
import multiprocessing
import os
import random
import signal
import subprocess
import sys
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial

import igraph as ig
import loky
import numpy as np
import pandas as pd
import pytest

import netcascade as nc
from netcascade._base import memory
from netcascade.runner import Job
from netcascade.runner.loop import Runner
from netcascade.runner.summaries import Records, Tally

CLUB = ig.Graph.Famous("Zachary")
MIXED = {"club": CLUB, "own": nc.Ensemble(lambda: ig.Graph.Barabasi(60, 2))}
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


def tables(workers):
    options = {"replicates": 600, "rng": 3, "workers": workers}
    return [
        nc.sweep(MIXED, nc.Uniform(), [0.1, 0.2], graphs=70, **options),
        nc.phase_space(CLUB, nc.Uniform(), 0.1, **options),
        nc.response(nc.ErdosRenyi(50, 4), nc.Uniform(), graphs=70, **options).curve,
    ]


def assert_same_as_one_worker(workers):
    for found, expected in zip(tables(workers), tables(1), strict=True):
        pd.testing.assert_frame_equal(found, expected, check_exact=True)


@pytest.mark.parametrize("workers", [None, 2, 5])
def test_any_number_of_workers_gives_the_same_tables_and_leaves_global_state(workers):
    before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    assert_same_as_one_worker(workers)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before  # noqa: NPY002


@pytest.fixture
def processes_pay(monkeypatch):
    monkeypatch.setattr("netcascade.runner.workers._LocalPool._processes_pay", lambda _: True)


@pytest.mark.usefixtures("processes_pay")
def test_our_own_processes_give_the_same_tables():
    assert_same_as_one_worker(2)


def on_processes(work, units=6):
    return Runner(2).run(Job(work, units, 1, units, draws_graphs=True))[0]


def test_a_run_that_leaves_cores_idle_moves_to_processes_and_a_short_one_does_not():
    def work(block, cancelled):
        time.sleep(0.05)
        return {"rows": Records(process=np.array([os.getpid()]), unit=np.array(block))}

    assert set(on_processes(work, 2)["rows"]["process"]) == {os.getpid()}
    rows = on_processes(work, 80)["rows"]
    assert rows["process"][0] == os.getpid() != rows["process"][-1]
    assert rows["unit"].tolist() == list(range(80))


@pytest.mark.usefixtures("processes_pay")
def test_our_processes_are_kept_for_the_next_run_and_are_not_the_users_loky_executor():
    def work(block, cancelled):
        return {"rows": Records(process=np.array([os.getpid()]))}

    with loky.get_reusable_executor(1) as own:
        theirs = own.submit(os.getpid).result()
        ours = {process for _ in range(3) for process in on_processes(work)["rows"]["process"]}
        assert own.submit(os.getpid).result() == theirs
    assert len(ours) <= 2
    assert not ours & {theirs, os.getpid()}


@pytest.mark.usefixtures("processes_pay")
def test_the_blocks_of_a_killed_worker_are_run_again(tmp_path):
    def work(block, cancelled):
        if block.start == 3 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return {"rows": Records(unit=np.array(block))}

    assert on_processes(work, 20)["rows"]["unit"].tolist() == list(range(20))
    assert (tmp_path / "died").exists()


@pytest.mark.usefixtures("processes_pay")
def test_a_block_that_always_kills_its_worker_ends_the_run(monkeypatch):
    monkeypatch.setattr("netcascade.runner.loop._MOST_LOSSES", 2)
    with pytest.raises(BrokenProcessPool, match=r"died 2 times.*fewer workers"):
        on_processes(lambda block, cancelled: os._exit(1))


def test_a_run_inside_a_child_process_leaves_no_workers_for_it_to_wait_for():
    def work(block, cancelled):
        return {"rows": Records(at=np.array([os.getpid()]))}

    def run_and_count_children():
        from netcascade.runner import workers

        workers._LocalPool._processes_pay = lambda _: True
        (total,) = Runner(2).run(Job(work, 2, 1, 2, draws_graphs=True))
        return os.getpid() not in total["rows"]["at"], len(multiprocessing.active_children())

    with loky.ProcessPoolExecutor(1) as executor:
        assert executor.submit(run_and_count_children).result() == (True, 0)


SPAWNING = partial(ProcessPoolExecutor, mp_context=multiprocessing.get_context("spawn"))


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, SPAWNING], ids=["threads", "processes"])
def test_any_executor_gives_the_same_tables_and_stays_open(kind):
    with kind(2) as executor:
        assert_same_as_one_worker(executor)
        assert executor.submit(abs, -1).result() == 1


def test_a_large_graph_goes_only_to_the_processes_that_lack_it():
    class Counting(ProcessPoolExecutor):
        def submit(self, function, name, parcel, *rest):
            parcels.append(parcel is not None)
            return super().submit(function, name, parcel, *rest)

    parcels, graph = [], nc.ErdosRenyi(3000, 10).sample(1)
    call = partial(nc.sweep, graph, nc.Uniform(), 0.1, replicates=6400, rng=1)
    with Counting(1, multiprocessing.get_context("spawn")) as executor:
        assert call(workers=executor).equals(call(workers=1))
    assert sum(parcels) == 1 < len(parcels)


def test_blocks_are_merged_in_order_however_they_finish():
    def work(block, cancelled):
        time.sleep(0.01 * (block.start % 3 == 0))
        return {"rows": Records(unit=np.array(block))}

    totals = Runner(4).run(Job(work, 23, 2, 23), Job(work, 5, 1, 50))
    assert [t["rows"]["unit"].tolist() for t in totals] == [list(range(23)), list(range(5))]
    assert [total.replicates for total in totals] == [23, 50]


def test_an_error_in_a_block_reaches_the_caller_and_stops_the_rest():
    started = []

    def work(block, cancelled):
        started.append(block)
        if block.start == 3:
            raise ZeroDivisionError
        return {"sum": Tally.of([1])}

    with pytest.raises(ZeroDivisionError):
        Runner(2).run(Job(work, 10_000, 1, 10_000))
    assert len(started) <= 3 + 2 * 4


@pytest.mark.parametrize(
    ("workers", "error"), [(0, ValueError), (-1, ValueError), ("2", TypeError)]
)
def test_bad_workers_are_refused_by_name(workers, error):
    with pytest.raises(error, match="workers"):
        nc.sweep(CLUB, 0.5, 0.1, workers=workers)


def test_memory_does_not_grow_with_replicates():
    def peak(replicates):
        tracemalloc.start()
        nc.sweep(CLUB, nc.Uniform(), 0.1, replicates=replicates, workers=1)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(200_000) < peak(2_000) + 200_000  # one byte a replicate


@pytest.mark.parametrize(
    "call",
    [
        lambda: nc.ErdosRenyi(10**9, 1000).sample(),
        lambda: nc.sweep(nc.ErdosRenyi(10**9, 1000), 0.5, 0.1),
        lambda: nc.cascade(nc.ScaleFree(10**9, 1000), 0.5, 0.1),
        lambda: nc.sweep(CLUB, 0.5, 0.1, replicates=10**12, per_replicate=True),
        lambda: nc.phase_space(CLUB, 0.5, 0.1, spontaneous=0.1, steps=10**9),
        lambda: nc.response(CLUB, 0.5, replicates=10**13),
    ],
)
def test_what_cannot_fit_is_refused_with_the_estimate(call):
    with pytest.raises(MemoryError, match=r"would need about [\d,.]+ GB"):
        call()


def test_a_graph_from_arrays_that_cannot_fit_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "capacity", lambda: 10**9)
    with pytest.raises(MemoryError, match=r"1,000,000,000 nodes .* would need about 32\.0 GB"):
        nc.prepare([0], [1], n=10**9)


def test_workers_are_lowered_to_fit_unless_the_user_chose_them(monkeypatch):
    monkeypatch.setattr(memory, "capacity", lambda: 1.5e9)
    job = Job(lambda block, cancelled: {"sum": Tally.of([1])}, 4, 1, 4, memory=10**9)
    assert Runner(None).run(job)[0]["sum"].units == 4
    with pytest.raises(ValueError, match=r"2 workers would need about 2\.0 GB.*fewer workers"):
        Runner(2).run(job)


def script(folder, text):
    """A file with no ``__main__`` guard."""
    path = folder / "script.py"
    path.write_text(f"import igraph as ig, netcascade as nc, sys, time\n{text}")
    return [sys.executable, str(path)]


ENDLESS = {
    "threads": "nc.sweep(nc.ErdosRenyi(5000, 10).sample(1), nc.Uniform(), 0.1, **options)",
    "processes": "nc.response(nc.Ensemble(lambda: ig.Graph.Barabasi(5000, 5)), 0.5, **options)",
}


@posix
@pytest.mark.parametrize("call", ENDLESS.values(), ids=ENDLESS)
def test_a_terminal_shows_a_bar_and_ctrl_c_stops_an_endless_run(tmp_path, call):
    import pty
    import termios

    terminal, stderr = pty.openpty()
    termios.tcsetwinsize(stderr, (24, 100))
    text = f"options = dict(replicates=10**8, workers=2)\ntry: {call}\n"
    command = script(tmp_path, text + "except KeyboardInterrupt: sys.exit(42)")
    with subprocess.Popen(command, stderr=stderr, start_new_session=True) as process:
        os.close(stderr)
        try:
            shown = b""
            while b"replicate/s" not in shown:
                shown += os.read(terminal, 1000)
            os.killpg(process.pid, signal.SIGINT)
            assert process.wait(30) == 42
        finally:
            process.kill()
            os.close(terminal)


@posix
def test_worker_processes_end_when_their_parent_is_killed(tmp_path):
    text = (
        "import multiprocessing as mp\n"
        "ring = lambda: mp.parent_process() and print(flush=True) or ig.Graph.Ring(20_000)\n"
        "nc.sweep(nc.Ensemble(ring), 0.5, 0.1, replicates=10**8, workers=2)"
    )
    with subprocess.Popen(script(tmp_path, text), stdout=-1, stderr=-1) as process:
        process.stdout.read(5)  # which workers write
        process.kill()
        process.communicate(timeout=30)  # which waits until nobody holds the pipes
    assert process.returncode == -signal.SIGKILL


def test_a_script_without_a_guard_runs_once_is_silent_in_a_pipe_and_loads_little(tmp_path):
    text = (
        "assert not {'seaborn', 'dask', 'distributed'} & set(sys.modules)\n"
        "slow = nc.Ensemble(lambda: time.sleep(0.02) or ig.Graph.Ring(20_000))\n"
        "print(len(nc.sweep(slow, 0.5, 0.1, replicates=80, workers=2)))"
    )
    result = subprocess.run(script(tmp_path, text), capture_output=True, text=True, check=True)
    assert (result.stdout, result.stderr) == ("1\n", "")


@pytest.mark.parametrize(
    "call",
    [
        lambda: nc.select_blockers(CLUB, nc.Uniform(), 2, p=0.1, replicates=10**12),
        lambda: nc.select_initiators(CLUB, nc.Uniform(), 2, replicates=10**12),
        lambda: nc.PlantedPartition(10**9, 4, 0.5, 10**8),
    ],
)
def test_what_cannot_fit_is_refused_before_any_work(call, units_run, monkeypatch):
    monkeypatch.setattr(memory, "capacity", lambda: 10**10)
    with pytest.raises(MemoryError, match="would need about"):
        call()
    assert not units_run


def test_a_grid_of_thresholds_on_a_dense_ensemble_leaves_no_tables_behind():
    forms = nc.grid(nc.TruncatedNormal, mean=0.5, sd=np.linspace(0.1, 0.2, 20))
    tracemalloc.start()
    try:
        nc.sweep(nc.ErdosRenyi(400, 260), forms, 0.1, replicates=1)
        gc.collect()
        assert tracemalloc.get_traced_memory()[0] < 2**20
    finally:
        tracemalloc.stop()
