"""Speed beside release 0.2.0, which is built from git on first use. Needs Linux."""

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path

import numpy as np

from benchmarks.harness import Figure, facebook, graphs, seconds
from benchmarks.reading import KINDS, write_edges

ROOT, COMMIT = Path(__file__).parents[1], "ff7d28c"

# Runs a statement for each line that it is sent, and answers with its peak memory so far.
SERVER = """
import pickle, re, sys, tempfile, warnings, netcascade as nc
from pathlib import Path
from netcascade._kernels import lanes
warnings.simplefilter("ignore")
uniform, normal = nc.Uniform(), nc.TruncatedNormal(0.5, 0.2)
options = dict(p=0.15, workers=1, rng=1, progress=False)
for line in sys.stdin:
    exec(line)
    print(1024 * int(re.search(r"VmHWM:\\s+(\\d+)", Path("/proc/self/status").read_text())[1]))
"""
# A first file imports what reading needs.
WARM_UP = "f = tempfile.NamedTemporaryFile('w'); print(1, 2, file=f, flush=True); nc.read(f.name)"
WITHOUT_AVX512 = "lanes.INSTRUCTION_SETS.pop('avx512', None)"


@cache
def release_folder() -> Path:
    if not (folder := ROOT / "build" / COMMIT).exists():
        folder.mkdir(parents=True)
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    build = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
    subprocess.run(build, cwd=folder, check=True, capture_output=True)
    return folder


@contextmanager
def version(folder: Path) -> Iterator[Callable[[str], int]]:
    """Yield a function that runs a statement on the package in a folder."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen([sys.executable, "-u", "-c", SERVER], cwd=folder, **pipes) as process:

        def run(statement: str) -> int:
            print(statement, file=process.stdin)
            return int(process.stdout.readline())

        yield run


def gains(graph: object, statements: list[str], setup: str = "pass", repeats: int = 9) -> list:
    """Return how many times as fast as the release each statement is, after one untimed run."""
    with (
        version(release_folder()) as old,
        version(ROOT) as new,
        tempfile.NamedTemporaryFile() as file,
    ):
        Path(file.name).write_bytes(pickle.dumps(graph))
        for run in old, new:
            run(f"graph = pickle.loads(Path({file.name!r}).read_bytes()); {setup}")
            run("nc.sweep(graph, normal, replicates=64, **options)")
        pairs = (seconds(partial(old, x), partial(new, x), repeats=repeats) for x in statements)
        return [before / now for before, now in pairs]


def sweeps() -> Iterator[Figure]:
    statements = [f"nc.sweep(graph, {form}, **options)" for form in ("uniform", "normal")]
    for name, graph in graphs().items():
        for processor, setup, of_facebook, of_others in (
            ("AVX-512", "pass", 2.2, 1.5),
            ("AVX2", WITHOUT_AVX512, 1.6, 1.1),
        ):
            uniform, normal = gains(graph, statements, setup, 9 if graph.vcount() > 10**4 else 25)
            targets = (1, of_facebook) if name == "Facebook" else (of_others, 1)
            yield Figure(f"sweep, uniform, {processor}: times 0.2.0", name, uniform, targets[0])
            yield Figure(f"sweep, sd 0.2, {processor}: times 0.2.0", name, normal, targets[1])


def other_analyses() -> Iterator[Figure]:
    for function, repeats in ("phase_space", 15), ("node_summary", 1):
        forms = {"uniform": "uniform", "sd 0.2": "normal"}
        statements = [f"nc.{function}(graph, {form}, **options)" for form in forms.values()]
        for form, gain in zip(forms, gains(facebook(), statements, repeats=repeats), strict=True):
            # Each of node_summary's cascades under normal thresholds still runs in the queue.
            least = {"uniform": 1.8, "sd 0.2": 1.4}[form] if function == "node_summary" else 2
            yield Figure(f"{function}, {form}: times 0.2.0", "Facebook", gain, least)


def read_costs(statement: str, repeats: int) -> np.ndarray:
    """Return the release's seconds and peak memory, over ours. Each read has a new process."""
    costs = np.zeros((repeats, 2, 2))
    for turn, side in np.ndindex(repeats, 2):
        with version((release_folder(), ROOT)[side]) as run:
            before = run(WARM_UP)
            (time,) = seconds(partial(run, statement), repeats=1)
            costs[turn, side] = time, run("pass") - before
    return np.divide(*np.median(costs, axis=0))


def reading() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "edges.txt"))
        for edges, kind in [*((10**6, kind) for kind in KINDS), (10**7, KINDS[0])]:
            write_edges(path, edges, kind)
            for function in "read", "prepare":
                gain, memory = read_costs(f"nc.{function}({path!r})", 3)
                work, size = f"{function}, {kind}", f"{edges:,} edges"
                yield Figure(f"{work}: times 0.2.0", size, gain, 0.75)
                yield Figure(f"{work}: memory over 0.2.0's", size, 1 / memory, at_most=1.2)


def declared_formats() -> Iterator[Figure]:
    graph = graphs()["G(10⁵)"].copy()
    graph.vs["label"] = [f"node {vertex}" for vertex in range(graph.vcount())]
    graph.es["weight"] = np.random.default_rng(1).uniform(0.1, 1, graph.ecount()).round(6).tolist()
    with tempfile.TemporaryDirectory() as folder:
        for suffix in "graphml", "gml":
            graph.write(path := str(Path(folder, f"graph.{suffix}")))
            gain, _ = read_costs(f"nc.read({path!r})", 1)
            yield Figure(f"read, {suffix}: times 0.2.0", "G(10⁵)", gain, 5)


BENCHMARKS = [sweeps, other_analyses, reading, declared_formats]
