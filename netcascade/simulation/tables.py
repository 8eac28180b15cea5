"""The columns that label the cells of an experiment on one network, with one strategy."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade.graph.groups import Groups
from netcascade.networks.network import threshold_labels
from netcascade.runner.summaries import Summary, Tally
from netcascade.simulation.experiment import Experiment


def form_labels(experiment: Experiment) -> list[dict[str, Any]]:
    """Return the labels of each form of thresholds, with those of the network and the strategy."""
    network, order = (
        experiment.network,
        {"strategy": experiment.strategy.label} if experiment.strategy else {},
    )
    return [
        network.labels | threshold_labels(*form, network) | order
        for form in experiment.forms.items()
    ]


def start_labels(experiment: Experiment) -> list[dict[str, Any]]:
    """Return the labels of each way to start."""
    n, start = experiment.network.labels["n"], experiment.design.start
    if start.initiators is not None:
        return [{"p": len(experiment.scenarios[0].candidates.pool) / n}]
    return [{"p": p} for p in start.shares] + [
        {"p": count / n, "initiator_count": count} for count in start.counts
    ]


def cells(experiment: Experiment) -> pd.DataFrame:
    """Return the labels of all cells, with the ways to start varying fastest."""
    return pd.DataFrame(
        [form | start for form in form_labels(experiment) for start in start_labels(experiment)]
    )


def row_count(experiment: Experiment) -> int:
    """Return the cells times the communities."""
    groups = 1 if experiment.communities is None else len(experiment.communities)
    return len(experiment.forms) * len(experiment.design.start) * groups


def by_community(
    experiment: Experiment, total: Summary, labels: pd.DataFrame, **columns: NDArray[Any]
) -> pd.DataFrame:
    """Repeat each row of `labels` for each community, if there are any, and add columns.

    Each of those has a row for each row of `labels`, and a column for each community.
    """
    groups = 1 if experiment.communities is None else len(experiment.communities)

    def flat(values: NDArray[Any]) -> NDArray[Any]:
        return np.broadcast_to(values, (len(labels), groups)).flatten()

    # The table can fill most of memory, so each column is made once and never copied.
    table = {name: column.array.repeat(groups) for name, column in labels.items()}
    if experiment.communities is not None:
        table["community"] = experiment.communities.take(flat(np.arange(groups)))
        sizes = total["group sizes"].mean  # which differ between the graphs of some ensembles
        table["community_size"] = flat(sizes.astype(int) if (sizes % 1 == 0).all() else sizes)
    table |= {name: flat(values) for name, values in columns.items()}
    return pd.DataFrame(table, copy=False)


def community_table(groups: Groups, tally: Tally) -> pd.DataFrame:
    """Return the mean final size of each community."""
    columns = {"community_size": groups.sizes, "cascade_size": tally.mean, "stderr": tally.stderr}
    return pd.DataFrame(columns, groups.labels)


def stack(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Join the tables of several networks, with the parameters of all ensembles side by side."""
    if len(tables) == 1:
        return tables[0].reset_index(drop=True)
    table = pd.concat(tables, ignore_index=True)
    first = [name for one in tables for name in one.columns[: one.columns.get_loc("thresholds")]]
    return table[list(dict.fromkeys([*first, *table.columns]))]
