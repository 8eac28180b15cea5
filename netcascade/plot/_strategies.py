"""Ways of choosing initiators, or blockers, side by side."""

from collections.abc import Mapping, Sequence

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from netcascade._base.arguments import checks_keywords
from netcascade.influence.blocking.select_blockers import BlockedSpread
from netcascade.plot._curves import curves
from netcascade.plot._panels import Label, all_axes, check_columns, numeric_labels, require
from netcascade.simulation.spread import Spread

_SOURCES = (
    "nc.sweep with strategy=, or results of nc.select_initiators, nc.target_set, nc.spread or "
    "nc.select_blockers"
)
_REMOVED = {"nodes": "Number of blocked nodes", "edges": "Number of cut edges"}


@checks_keywords
def strategies(
    results: pd.DataFrame | Spread | Sequence[Spread] | Mapping[Label, Spread | Sequence[Spread]],
    *,
    x: str | None = None,
    hue: str | None = None,
    col: str | None = None,
    ax: Axes | None = None,
) -> Axes | sns.FacetGrid:
    """Plot the cascade size that each way of choosing initiators reaches, with 95% intervals.

    Parameters
    ----------
    results
        The table of `netcascade.sweep` with several strategies. Or results of
        `netcascade.select_initiators`, `netcascade.target_set` and `netcascade.spread`: a list,
        which their methods label, or a dict with one or a list of them for each label. Results
        of `netcascade.select_blockers` each give a curve, from no blockers to all.
    x
        By default the share or number of initiators if that varies, and else the strategy.
    hue, col, ax
        As in `sweep`. By default each strategy has a colour.

    Examples
    --------
    >>> school = nc.datasets.load("synthetic-school")
    >>> runs = [(k, method) for k in (5, 20, 40) for method in ("random", "degree", "imm")]
    >>> results = [nc.select_initiators(school, nc.Uniform(), *run, rng=1) for run in runs]
    >>> ax = nc.plot.strategies(results)
    """
    table = results if isinstance(results, pd.DataFrame) else _tabulated(results)
    require(table, ["strategy", "cascade_size"], _SOURCES)
    check_columns(table, x=x, hue=hue, col=col)
    if x is None:
        counted = ["blocker_count"] if "blocker_count" in table else []
        x = [*counted, *numeric_labels(table, [hue, col]), "strategy"][0]
    if "strategy" not in (x, col):
        hue = hue or "strategy"
    drawn = curves(table, x=x, y="cascade_size", hue=hue, col=col, ax=ax)
    if x in ("initiator_count", "blocker_count"):
        for axis in all_axes(drawn):
            axis.xaxis.set_major_locator(MaxNLocator(6, integer=True))
            if x == "blocker_count" and axis.get_xlabel():
                axis.set_xlabel(table.attrs.get("counted", "Number of blockers"))
    return drawn


def _tabulated(results: object) -> pd.DataFrame:
    groups = results.items() if isinstance(results, Mapping) else [(None, results)]
    named = []
    for label, group in groups:
        for one in group if isinstance(group, list | tuple) else [group]:
            if not isinstance(one, Spread):
                raise TypeError(f"This plot takes {_SOURCES}; not {type(one).__name__}.")
            named.append(((one.method or "given") if label is None else str(label), one))
    blocked = [(name, one) for name, one in named if isinstance(one, BlockedSpread)]
    if 0 < len(blocked) < len(named):
        raise ValueError("Results of nc.select_blockers need a plot of their own.")
    if blocked:
        return _by_blockers(blocked)
    rows = [(name, len(one.initiators), one.cascade_size, one.stderr) for name, one in named]
    table = pd.DataFrame(rows, columns=["strategy", "initiator_count", "cascade_size", "stderr"])
    _refuse_twins(table, "initiator_count", " and as many initiators")
    return table


def _by_blockers(results: list[tuple[str, BlockedSpread]]) -> pd.DataFrame:
    rows = [
        (name, count, size, one._stderrs[count])
        for name, one in results
        for count, size in enumerate([one.unblocked, *one.curve])
    ]
    table = pd.DataFrame(rows, columns=["strategy", "blocker_count", "cascade_size", "stderr"])
    _refuse_twins(table, "blocker_count", "")
    kinds = {_REMOVED[one.removed] for _, one in results}
    table.attrs["counted"] = kinds.pop() if len(kinds) == 1 else "Number of nodes or edges removed"
    return table


def _refuse_twins(table: pd.DataFrame, count: str, likeness: str) -> None:
    if (twins := table[table.duplicated(["strategy", count])]).size:
        raise ValueError(
            f"Several results have the label {twins['strategy'].iloc[0]!r}{likeness}. "
            "Tell them apart with a dict, by label."
        )
