"""What the rows of a table of edges mean, be it a file or a DataFrame: weights, and both ways."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade.graph.ambiguity import AmbiguityError
from netcascade.graph.column_labels import is_row_id_label, is_weight_label

_SIGN = re.compile(r"(?i)sign|rating|trust")


def weight_label(attributes: pd.DataFrame) -> str | None:
    """Return the column of numbers or truth values that is labelled as a weight, if any."""
    labels = [k for k in attributes if is_weight_label(k) and attributes[k].dtype.kind in "iufb"]
    return min(labels, key=lambda key: key.lower() != "weight", default=None)


def holds_numbers(column: pd.Series) -> bool:
    """Tell a column of integers or floats."""
    return column.dtype.kind in "iuf"


def rows_that_are_ties(
    attributes: pd.DataFrame,
    weight: str | None,
    *,
    is_labelled: bool,
    drop_zeros: bool | None = None,
    negative: str | None = None,
) -> NDArray[np.bool_]:
    """Mark the rows to keep. A labelled `weight` of 0 is no edge, and a negative needs a choice."""
    kept = np.ones(len(attributes), bool)
    signs = [key for key in attributes if _SIGN.fullmatch(key) and holds_numbers(attributes[key])]
    for label in [weight] * bool(weight) + signs if negative != "keep" else ():
        is_negative = (attributes[label] < 0).to_numpy(bool, na_value=False)
        if is_negative.any() and negative is None:
            raise AmbiguityError(
                f"{label!r} is negative in {is_negative.sum():,} rows, as for distrust, but a "
                "cascade would spread along such ties as along any other.",
                {"they are no ties": {"negative": "drop"}, "they are ties": {"negative": "keep"}},
            )
        kept &= ~is_negative
    if weight and drop_zeros is not False:
        is_zero = (attributes[weight] == 0).to_numpy(bool, na_value=False)
        if is_zero.any() and drop_zeros is None and not is_labelled:
            raise AmbiguityError(
                f"the third column, which has no label, is 0 in {is_zero.sum():,} rows.",
                {"0 means no edge": {"drop_zeros": True}, "they are edges": {"drop_zeros": False}},
            )
        kept &= ~is_zero
    return kept


def mirrored_rows(
    sources: NDArray, targets: NDArray, attributes: pd.DataFrame
) -> NDArray[np.bool_]:
    """Mark the rows that only list an edge from its other end.

    That takes equal values in every edge that is listed both ways. Otherwise none is marked.
    """
    sources, targets = sources.astype(np.int64), targets.astype(np.int64)
    count, is_back = max(sources.max(initial=0), targets.max(initial=0)) + 1, sources > targets
    pairs = np.minimum(sources, targets) * count + np.maximum(sources, targets)
    is_two_way = pd.Series(pairs).isin(np.intersect1d(pairs[is_back], pairs[sources < targets]))
    rows = np.flatnonzero(is_two_way)
    values = attributes[[key for key in attributes if not is_row_id_label(key)]]
    if len(rows) and values.shape[1]:
        values = values.iloc[rows].apply(lambda c: c.astype(str) if c.dtype == object else c)
        digests = pd.util.hash_pandas_object(values, index=False).to_numpy()
        order = np.lexsort((digests, pairs[rows]))
        back = is_back[rows][order]
        listed = np.c_[pairs[rows].astype(np.uint64), digests][order]
        if not np.array_equal(listed[back], listed[~back]):
            return np.zeros(len(sources), bool)
    return is_two_way.to_numpy() & is_back
