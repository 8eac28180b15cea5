"""What makes some nodes faster than others: groups, degrees and covariates, with normal priors."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import is_collection
from netcascade._base.array_types import Floats, Integers
from netcascade._base.errors import format_values
from netcascade.estimation.exposures import Influence
from netcascade.graph.groups import By, as_groups
from netcascade.graph.prepared import PreparedGraph
from netcascade.networks.communities import find_communities

Covariates: TypeAlias = str | Iterable[str]
"""The name of one vertex attribute, or of several."""

PRIOR_SD = 0.5
"""That of each effect on the logarithm of the rates."""

_NAMED = 30  # communities in a message
_MOST_CATEGORIES = 100


@dataclass(frozen=True, eq=False)
class Partition:
    """Each vertex's group. Without `labels`, all are in one."""

    group_of: NDArray[np.int32]
    labels: pd.Index | None = None

    @classmethod
    def of(cls, by: By, graph: PreparedGraph, argument: str) -> Self:
        """Resolve groups that must not overlap."""
        if by is None:
            return cls(np.zeros(graph.n, np.int32))
        try:
            groups = as_groups(by, graph)
        except (TypeError, ValueError) as error:
            raise type(error)(re.sub(r"^by\b", argument, str(error))) from None
        return cls(groups.partition(f"{argument}="), groups.labels)

    @classmethod
    def detect(cls, graph: PreparedGraph) -> Self:
        """Take the communities of `find_communities`. Nodes without ties make up one group."""
        found = np.array(find_communities(graph).membership)
        alone = np.bincount(found)[found] == 1
        found[alone] = found[alone].min(initial=graph.n)  # the smallest have the highest numbers
        return cls(found.astype(np.int32), pd.RangeIndex(found.max() + 1, name="community"))

    @property
    def count(self) -> int:
        """The number of groups."""
        return 1 if self.labels is None else len(self.labels)

    def of_units(self, units: Integers) -> Integers:
        """Return the groups of some units, whose vertices repeat in each cascade."""
        return self.group_of[units % len(self.group_of)]

    def places(self, units: Integers) -> list[Integers]:
        """Return, for each group, where its members are among some units."""
        groups = self.of_units(units)
        ends = np.cumsum(np.bincount(groups, minlength=self.count))
        return np.split(np.argsort(groups, kind="stable"), ends[:-1])

    def totals(self, values: NDArray) -> Floats:
        """Sum the last axis, which is by vertex, over the members of each group."""
        rows = values.reshape(-1, len(self.group_of))
        sums = [np.bincount(self.group_of, row, self.count) for row in rows]
        return np.reshape(sums, (*values.shape[:-1], self.count))

    def stack(self, tables: list[pd.DataFrame]) -> pd.DataFrame:
        """Join a table for each group, with the column ``community`` if there are labels."""
        table = pd.concat(tables, ignore_index=True)
        if self.labels is not None:
            table.insert(0, "community", self.labels.repeat(list(map(len, tables))))
        return table

    def naming(self, chosen: list[bool]) -> str:
        """Word some of the groups for a message, as a phrase to append."""
        if self.labels is None:
            return ""
        return f" in the communities {format_values(self.labels[chosen], _NAMED)}"


def read_covariates(graph: PreparedGraph, names: Covariates) -> pd.DataFrame:
    """Return a row for each vertex. Numbers are floats, and anything else is a category."""
    table = pd.DataFrame(index=range(graph.n))
    for name in dict.fromkeys(names if is_collection(names) else [names]):
        if not isinstance(name, str):
            raise TypeError(f"covariates must be names of vertex attributes, not {name!r}.")
        values = pd.Series(graph.attribute(name, "covariates")).replace("", None).convert_dtypes()
        if values.dtype.kind in "biuf":
            table[name] = values.to_numpy(np.float64, na_value=np.nan)
            problem = "is infinite for some nodes" * bool(np.isinf(table[name]).any())
        else:
            table[name] = values.astype("string").astype("category")
            problem = (
                f"has {table[name].nunique():,} categories. Make it a number, or pass groups as "
                "outside_by= (in a test, by=)"
            ) * (table[name].nunique() > _MOST_CATEGORIES)
        if table[name].nunique(dropna=False) < 2:
            problem = "is the same for all nodes"
        if problem:
            raise ValueError(f"The covariate {name!r} {problem}.")
    return table


def node_terms(influence: Influence, covariates: pd.DataFrame) -> pd.DataFrame:
    """Return the standardised log-degrees and numbers, and an indicator for each category.

    A missing number is taken as the mean, and has an indicator of its own.
    """
    into, out = influence.in_degree, np.diff(influence.offsets)
    degrees = {"degree": into} if (into == out).all() else {"in_degree": into, "out_degree": out}
    logs = [pd.Series(np.log1p(k), name=name) for name, k in degrees.items() if np.ptp(k)]
    terms = [pd.DataFrame(index=covariates.index)]
    for values in [*logs, *(column for _, column in covariates.items())]:
        if values.dtype.kind == "f":
            terms.append(((values - values.mean()) / (values.std(ddof=0) or 1)).fillna(0))
        else:
            terms.append(pd.get_dummies(values, prefix=values.name, prefix_sep="="))
        if values.hasnans:
            terms.append(values.isna().rename(f"{values.name} missing"))
    return pd.concat(terms, axis=1).astype(np.float64)


class Design:
    """The sparse matrix that takes effects to each row's η, the logarithm of its relative rate.

    Its columns are the `terms`, and then an indicator for each level of each of the `factors`,
    which give each row's level and the number of levels. The largest factor comes last.
    """

    def __init__(self, terms: Floats, factors: dict[str, tuple[Integers, int]]) -> None:
        from scipy import sparse

        rows, size = terms.shape
        blocks, self.columns = [sparse.csr_array(terms)], {"terms": slice(size)}
        self.leading = size
        """The number of columns before the largest factor."""
        for name, (levels, count) in sorted(factors.items(), key=lambda item: item[1][1]):
            indicators = np.ones(rows), levels, np.arange(rows + 1)
            blocks.append(sparse.csr_array(indicators, (rows, count)))
            self.columns[name], self.leading, size = slice(size, size + count), size, size + count
        self.matrix: Any = sparse.hstack(blocks, format="csr")
        self.transposed: Any = self.matrix.T.tocsr()
        self.prior = np.full(size, PRIOR_SD**-2)
        """The precision of each effect's prior."""


class Precision:
    """The matrix XᵀWX + prior of a design X, factorised.

    The block of the largest factor is diagonal. Eliminating it leaves a small Schur complement, so
    thousands of groups cost no more than their rows do.
    """

    def __init__(self, design: Design, weights: Floats) -> None:
        weighted, k = design.matrix.copy(), design.leading
        weighted.data *= np.repeat(weights, np.diff(weighted.indptr))
        product = design.transposed @ weighted
        self._diagonal = (product.diagonal() + design.prior)[k:, None]
        leading = product[:, :k].toarray()
        self._slopes = leading[k:] / self._diagonal
        schur = leading[:k] + np.diag(design.prior[:k]) - leading[k:].T @ self._slopes
        self._root = np.linalg.inv(np.linalg.cholesky(schur)).T  # of the complement's inverse

    def solve(self, right: Floats) -> Floats:
        """Multiply a vector, or columns, by the inverse."""
        first, rest = np.split(right if right.ndim > 1 else right[:, None], [len(self._root)])
        first = self._root @ (self._root.T @ (first - self._slopes.T @ rest))
        return np.vstack([first, rest / self._diagonal - self._slopes @ first]).reshape(right.shape)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw rows from the normal distribution with this precision and mean 0."""
        first = self._root @ rng.standard_normal((len(self._root), count))
        rest = rng.standard_normal((len(self._diagonal), count)) / np.sqrt(self._diagonal)
        return np.vstack([first, rest - self._slopes @ first]).T

    @property
    def variances(self) -> Floats:
        """The diagonal of the inverse."""
        shared = np.square(np.vstack([self._root, self._slopes @ self._root])).sum(axis=1)
        return shared + np.append(np.zeros(len(self._root)), 1 / self._diagonal)
