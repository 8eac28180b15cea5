"""The methods that simulate cascades to choose: cascade centrality and greedy."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from netcascade._base.arguments import whole
from netcascade._kernels import addition, nesting
from netcascade.graph.prepared import PreparedGraph
from netcascade.influence.centrality.expected_size import cascade_centrality
from netcascade.influence.centrality.measures import Request
from netcascade.influence.selection.problem import Problem
from netcascade.model.compiled import Model
from netcascade.model.initiators import Seeding
from netcascade.model.knots import Knots
from netcascade.model.rule import Rule
from netcascade.model.table import Integers, NeedRows
from netcascade.model.thresholds import Thresholds, Uniform
from netcascade.ranking.choice import NOBODY, Vertices
from netcascade.ranking.structure import degree
from netcascade.runner import Flag, Job, Work
from netcascade.runner.progress import progress_bar
from netcascade.runner.summaries import Summary, Tally

_CROSSED = 5 * 10**7  # nodes and arcs in all samples, by default
_CROSSED_IN_BLOCK = 2**21
_CHEAPER = 10  # is a replicate of cascade centrality under uniform thresholds, at least
_FIRST_BATCH = 32  # stale gains to renew at once, since each renewal runs the base cascades again


def sample_count(problem: Problem, samples: int | None) -> int:
    """Resolve ``samples=``: by default 10,000 on a small graph, falling to 200."""
    if samples is None:
        samples = min(max(_CROSSED // problem.size, 200), 10_000)
    samples = whole("samples", samples, 1)
    return 1 if problem.model.is_fixed else samples


def most_central(problem: Problem, *, samples: int | None = None) -> Vertices:
    """Take those with the largest cascades of their own (Lim, Ozdaglar and Teytelboym 2015)."""
    cheap = samples is None and isinstance(problem.thresholds, Uniform)
    centrality = cascade_centrality(
        problem.graph,
        problem.thresholds,
        rule=problem.rule,
        replicates=sample_count(problem, samples) * (_CHEAPER if cheap else 1),
        rng=problem.key("centrality"),
        workers=problem.workers,
        progress=problem.progress,
    )
    return problem.best_first(centrality.fillna(0).to_numpy())


def greedy(problem: Problem, *, samples: int | None = None) -> Vertices:
    """Keep adding the node that adds most adopters (Kempe, Kleinberg and Tardos 2003).

    Where spread is submodular a gain can only fall, so only the highest are renewed. Among equal
    gains the higher degree wins, since it brings more neighbours closer to adopting.
    """
    count, chosen, reached = sample_count(problem, samples), NOBODY, 0.0
    left, lazy = problem.best_first(degree(problem)), problem.shape.concave
    gains = np.full(len(left), np.inf)
    with progress_bar(problem.count, problem.progress, unit="initiator") as bar:
        while len(chosen) < problem.count and reached < problem.able.sum():
            model, stale = _primed(problem, chosen), np.ones(len(left), bool)
            batch = _FIRST_BATCH if lazy and len(chosen) else len(left)
            while stale[best := gains.argmax()]:
                due = np.flatnonzero(stale)
                due = due[np.argsort(-gains[due], kind="stable")[:batch]]
                work = partial(_with_each, model, left[due])
                (total,) = problem.run(_job(problem, work, count), quietly=True)
                gains[due] = np.nan_to_num(total["adopters"].mean) - reached
                stale[due], batch = False, 4 * batch
            chosen, reached = np.append(chosen, left[best]), reached + gains[best]
            left, gains = np.delete(left, best), np.delete(gains, best)
            bar.update()
    return chosen


def mean_adopters(
    problem: Problem, sets: list[Vertices], samples: int | None = None
) -> NDArray[np.float64]:
    """Measure sets of initiators, on common replicates that none of them was fitted to."""
    models = [problem.starting(one, problem.key("comparing")) for one in sets]
    count = sample_count(problem, samples)
    jobs = [_job(problem, partial(_adopters, model), count) for model in models]
    return np.array([total["adopters"].mean for total in problem.run(*jobs, quietly=True)])


def _job(problem: Problem, work: Work, count: int) -> Job:
    return Job(work, count, min(max(_CROSSED_IN_BLOCK // problem.size, 1), 2500), count)


def _adopters(model: Model, block: range, cancelled: Flag) -> Summary:
    sizes = addition.sizes(model, block, np.array([model.startable], np.int32), None, cancelled)
    return {"adopters": Tally.of(sizes.ravel())}


def _with_each(model: Model, vertices: Vertices, block: range, cancelled: Flag) -> Summary:
    """Tally the adopters with each vertex added, over the replicates in which it is not immune."""
    request = Request(("cascade_centrality",), 1, True, None, None)
    (sums,) = nesting.outcomes(model, vertices, request, block, cancelled).values()
    return {"adopters": Tally(len(block), *sums[:, vertices])}


def _primed(problem: Problem, chosen: Vertices) -> Model:
    """Compile a model in which the active and the chosen need nobody, and are never immune."""
    started = np.union1d(problem.active, chosen).astype(np.int32)
    thresholds = _Unprompted(problem.thresholds, started)
    return Model.compile(
        problem.graph, thresholds, problem.rule, Seeding.among(started), problem.seed
    )


@dataclass(frozen=True, eq=False)
class _Unprompted(Thresholds):
    """The thresholds of all vertices, but that those who have `started` need nobody."""

    others: Thresholds
    started: Vertices

    def _rows(self, graph: PreparedGraph, vertices: Integers, rule: Rule) -> NeedRows:
        rows, none = self.others._rows(graph, vertices, rule), np.zeros_like(self.started)
        return NeedRows.joined([(vertices, rows), (self.started, NeedRows.fixed(none))], graph.n)

    def _knots(self, graph: PreparedGraph, vertices: Integers) -> Knots:
        below_zero = Knots.fixed(np.full(len(self.started), -1.0), np.float64)
        parts = [(vertices, self.others._knots(graph, vertices)), (self.started, below_zero)]
        return Knots.joined(parts, graph.n)
