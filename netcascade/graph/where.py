"""Nodes picked by a vertex attribute, on whichever graph a call comes to."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import checks_keywords, is_collection, is_number
from netcascade._base.errors import format_values

_TRUTH = {"true": True, "yes": True, "false": False, "no": False}
_BLANK = {"", "na", "n/a", "nan", "."}


@checks_keywords
@dataclass(frozen=True)
class Where:
    """The nodes with some value of a vertex attribute. Pass it wherever nodes are given.

    It is resolved on each graph, so it serves a dict of graphs and an ensemble. To pick
    nobody is an error. If the number of initiators that it picks varies over an
    ensemble, a table's ``p`` is that of the first graph, and theory does not apply.

    Parameters
    ----------
    attribute
        The name of a vertex attribute. A node that holds a list has each of its values.
    value
        The value, or a list of them. Text equals only the same text, and a number also the text
        that spells it plainly: 9 picks "9", but not "09". True stands for true, "yes" and any
        number but 0, and False for their opposites. A missing value is picked only by None.

    Examples
    --------
    >>> path = ig.Graph.Formula("Ann - Bob - Cy - Di")
    >>> path.vs["leader"], path.vs["grade"] = [1, 0, None, 0], [9, 9, 10, 11]
    >>> nc.spread(path, 0.5, nc.Where("leader")).initiators
    ['Ann']
    >>> nc.vertices(path, nc.Where("grade", [10, 11]))["name"]
    ['Cy', 'Di']
    """

    attribute: str
    value: Hashable | Iterable[Hashable] = True

    def __post_init__(self) -> None:
        if not isinstance(self.attribute, str):
            raise TypeError(
                "attribute must be the name of a vertex attribute, as in nc.Where('grade', 9), "
                f"not {type(self.attribute).__name__}."
            )
        if isinstance(self.value, set | frozenset):
            vars(self)["value"] = tuple(sorted(self.value, key=repr))
        elif is_collection(self.value):
            vars(self)["value"] = tuple(self.value)
        if any(callable(one) or not isinstance(one, Hashable) for one in _each(self.value)):
            raise TypeError(
                f"value must be one value or a list of them, not {self.value!r}. For any other "
                "condition, give the graph an attribute that is true where it holds."
            )

    def __repr__(self) -> str:
        return f"Where({self.attribute!r}{'' if self.value is True else f', {self.value!r}'})"

    def _mask(self, values: Sequence[object], argument: str) -> NDArray[np.bool_]:
        """Tell which of the attribute's `values` are meant."""
        held = pd.Series(values, dtype=object).explode()
        codes, distinct = pd.factorize(held)
        found = [*distinct, None]  # the code of a missing value is -1
        is_meant = np.zeros(len(found), bool)
        for wanted in _each(self.value):
            if isinstance(wanted, bool | np.bool_):
                is_meant |= [self._truth(value, argument) == bool(wanted) for value in found]
            else:
                is_meant |= [_are_equal(value, wanted) for value in found]
        mask = np.zeros(len(values), bool)
        mask[held.index[is_meant[codes]]] = True
        if not mask.any():
            raise ValueError(
                f"{argument}={self!r} picks no node. The values of {self.attribute!r} are "
                f"{format_values(found[:-1], limit=10) or 'all missing'}."
            )
        return mask

    def _truth(self, value: object, argument: str) -> bool | None:
        plain = _as_number(value)
        if isinstance(plain, int | float):
            return plain != 0
        word = str(plain).strip().lower()
        if plain is None or word in _BLANK or word in _TRUTH:
            return _TRUTH.get(word)
        raise ValueError(
            f"{argument}={self!r} asks what is true, but {self.attribute!r} holds {value!r}. Say "
            f"which value you mean, as in nc.Where({self.attribute!r}, {value!r})."
        )


def _each(value: object) -> tuple[object, ...]:
    return value if isinstance(value, tuple) else (value,)


def _are_equal(value: object, wanted: object) -> bool:
    if wanted is None or pd.isna(wanted) is True:
        return value is None or value == ""
    if isinstance(value, str) == isinstance(wanted, str):
        return (
            value == wanted if isinstance(value, str) else _as_number(value) == _as_number(wanted)
        )
    text, number = (value, wanted) if isinstance(value, str) else (wanted, value)
    plain = _as_number(number)
    spellings = {str(one).removesuffix(".0") for one in (text, plain)}
    return isinstance(plain, int | float) and len(spellings) == 1


def _as_number(value: object) -> object:
    """Return a number for whatever spells one, and None for what is missing."""
    if isinstance(value, bool | np.bool_):
        return int(value)
    if isinstance(value, str) or is_number(value):
        text = str(value)  # by way of its text, the float32 0.1 is 0.1
        for kind in (int, float) * ("_" not in text):
            try:
                value = kind(text)
                break
            except ValueError:
                continue
    return None if pd.isna(value) is True or value == "" else value
