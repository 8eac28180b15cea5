"""Ways of choosing initiators, side by side."""

from collections.abc import Mapping, Sequence

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from netcascade._base.arguments import names_its_options
from netcascade.plot._curves import curves
from netcascade.plot._panels import Label, all_axes, check_columns, numeric_labels, require
from netcascade.simulation.spread import Spread

_SOURCES = "nc.sweep with strategy=, or results of nc.select_initiators, nc.target_set or nc.spread"


@names_its_options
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
        which their methods label, or a dict with one or a list of them for each label.
    x
        By default the share or number of initiators if that varies, and else the strategy.
    hue, col, ax
        As in `sweep`. By default each strategy has a colour.

    Examples
    --------
    >>> club, methods = ig.Graph.Famous("Zachary"), ["degree", "greedy"]
    >>> results = [nc.select_initiators(club, 0.5, k, m, rng=1) for m in methods for k in (1, 2)]
    >>> nc.plot.strategies(results).get_xlabel()
    'Number of initiators'
    """
    table = results if isinstance(results, pd.DataFrame) else _tabulated(results)
    require(table, ["strategy", "cascade_size"], _SOURCES)
    check_columns(table, x=x, hue=hue, col=col)
    if x is None:
        x = [*numeric_labels(table, [hue, col]), "strategy"][0]
    if "strategy" not in (x, col):
        hue = hue or "strategy"
    drawn = curves(table, x=x, y="cascade_size", hue=hue, col=col, ax=ax)
    if x == "initiator_count":
        for axis in all_axes(drawn):
            axis.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    return drawn


def _tabulated(results: object) -> pd.DataFrame:
    groups = results.items() if isinstance(results, Mapping) else [(None, results)]
    rows = []
    for label, group in groups:
        for one in group if isinstance(group, list | tuple) else [group]:
            if not isinstance(one, Spread):
                raise TypeError(f"This plot takes {_SOURCES}; not {type(one).__name__}.")
            name = (one.method or "given") if label is None else str(label)
            rows.append((name, len(one.initiators), one.cascade_size, one.stderr))
    table = pd.DataFrame(rows, columns=["strategy", "initiator_count", "cascade_size", "stderr"])
    if (twins := table[table.duplicated(["strategy", "initiator_count"])]).size:
        raise ValueError(
            f"Several results have the label {twins['strategy'].iloc[0]!r} and as many initiators. "
            "Tell them apart with a dict, by label."
        )
    return table
