"""The measures of nodes by community, and how far each community reaches into the others."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netcascade._base.arguments import FilePath, check_float
from netcascade._base.results import Result, storable
from netcascade._base.streams import Rng
from netcascade.graph.groups import By
from netcascade.graph.prepared import GraphLike
from netcascade.influence.centrality.columns import (
    STRUCTURE,
    UNIFORM,
    arrange_columns,
    choose_columns,
    communities,
    estimates,
    follower_count,
    replicates_run,
)
from netcascade.influence.centrality.measures import measure_tasks
from netcascade.influence.centrality.precision import Effort, execute_tasks
from netcascade.model.initiators import Start
from netcascade.model.rule import Rule
from netcascade.model.thresholds import ThresholdsLike
from netcascade.model.timing import Timing
from netcascade.runner import Total, Workers, analysis
from netcascade.runner.loop import Runner
from netcascade.simulation.experiment import Design

_MOST_IN_MATRIX = 1000  # communities; every replicate passes over all pairs of them


@storable
@dataclass(frozen=True, eq=False, repr=False)
class CommunitySummary(Result):
    """What `community_summary` returns.

    Attributes
    ----------
    communities
        A row for each community: its ``community_size``, and the columns of `node_summary` for a
        member drawn at random.
    reach
        The expected share of the column's community that adopts when one random member of the
        row's is the only initiator. It is None if ``columns=`` leaves out ``"reach"``.
    reach_stderr
        The standard errors of those shares.
    """

    communities: pd.DataFrame
    reach: pd.DataFrame | None
    reach_stderr: pd.DataFrame | None

    def __repr__(self) -> str:
        sizes = self.communities["community_size"]
        tables = ".communities" if self.reach is None else ".communities, .reach, .reach_stderr"
        return f"<CommunitySummary of {sizes.sum():,} nodes in {len(sizes):,} groups: {tables}>"


@analysis
def community_summary(
    graph: GraphLike,
    thresholds: ThresholdsLike = UNIFORM,
    p: float | None = None,
    by: By | None = None,
    *,
    columns: str | Iterable[str] | None = None,
    global_cutoff: float = 0.1,
    rule: Rule | None = None,
    steps: int | None = None,
    replicates: int | None = None,
    precision: float | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
) -> CommunitySummary:
    """Tell how much the members of each community matter, and where their cascades go.

    Each column is that of `node_summary`, for the same `rng`, averaged over the members.
    ``spillover`` and ``mean_adoption_step`` are averaged over all adoptions. The standard errors
    allow for the fact that members share their cascades.

    Parameters
    ----------
    graph
        One graph.
    columns
        As in `node_summary`, with ``"reach"`` for the matrix. That is for up to 1,000 communities.
    thresholds, p, by, global_cutoff, rule, steps, replicates, precision
        As in `node_summary`.
    rng, workers, progress, checkpoint
        As in `sweep`.

    Examples
    --------
    An arc leads from one triangle into another, and one active neighbour is enough:

    >>> arcs = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 3)]
    >>> graph = ig.Graph(arcs, directed=True)
    >>> nc.community_summary(graph, nc.Count(1), by=list("aaabbb")).reach
    target    a    b
    source
    a       1.0  1.0
    b       0.0  1.0
    """
    global_cutoff = check_float("global_cutoff", global_cutoff, 0, 1)
    effort = Effort.of(replicates, precision)
    design = Design(
        start=Start(p=p),
        rule=rule,
        timing=Timing(steps=steps),
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
    )
    experiment = design.experiment(graph, thresholds)
    chosen = choose_columns([experiment], columns, effort.precision, after=["reach"])
    prepared = experiment.scenario.graph
    groups = communities(prepared, by, "community_summary")
    if "reach" in chosen and groups.count > _MOST_IN_MATRIX:
        raise ValueError(
            f"The matrix 'reach' is for up to {_MOST_IN_MATRIX:,} communities, and there are "
            f"{groups.count:,}. Give fewer with by=, or name the columns= that you need."
        )
    scenario = replace(experiment.scenario, groups=groups)
    tasks = measure_tasks(
        scenario,
        chosen,
        scenario.seeding.pool,
        effort.replicates,
        initiator_count=follower_count(experiment, scenario, chosen),
        global_cutoff=global_cutoff,
        pooled=True,
        advise=True,
        checkpoint=design.runner.checkpoint,
    )
    known = {"community_size": groups.sizes} | {
        name: pd.Series(STRUCTURE[name](prepared)).groupby(groups.groups).mean().to_numpy()
        for name in chosen
        if name in STRUCTURE
    }
    shown = ["community_size", *(name for name in chosen if name != "reach")]

    def finish(totals: list[Total]) -> CommunitySummary:
        found, labels = known | estimates(tasks, totals, prepared.n), groups.labels
        table = pd.DataFrame(arrange_columns(found, shown, np.asarray(labels.isna())), labels)
        table.attrs = replicates_run(totals)

        def matrix(name: str) -> pd.DataFrame | None:
            if name not in found:
                return None
            shares = found[name].reshape(groups.count, -1) / groups.sizes
            frame = pd.DataFrame(shares, labels.rename("source"), labels.rename("target"))
            frame.attrs = table.attrs
            return frame

        return CommunitySummary(table, matrix("reach"), matrix("reach_stderr"))

    return execute_tasks(tasks, finish, effort.precision, design.runner)
