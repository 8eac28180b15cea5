"""The ensemble of a user's own generator."""

import functools
from collections.abc import Callable
from typing import Any

import igraph as ig
import numpy as np

from netcascade._base.arguments import is_number
from netcascade._base.streams import SEED_PARAMETERS, call_seeded, parameters_of
from netcascade.graph.prepared import GraphLike, as_graph, as_prepared
from netcascade.networks.ensembles.base import RandomNetwork


class Ensemble(RandomNetwork):
    """The graphs of your own generator, seeded for you.

    Parameters
    ----------
    generator
        A function that returns a graph of any supported kind. It may draw from igraph, from
        `random` or from `numpy.random`, whose global states are put back afterwards. If it has
        a parameter ``rng`` it is handed a NumPy generator; if ``seed`` or ``random_state``, an
        integer.
    *args, **parameters
        Passed to the generator. Named numbers and strings label the rows of tables. The
        column ``n`` always counts nodes, so a parameter ``n`` that does not is ``network_n``.

    Examples
    --------
    >>> nc.Ensemble(ig.Graph.Barabasi, n=100, m=2).sample(rng=1).ecount()
    197
    """

    def __init__(
        self, generator: Callable[..., GraphLike], /, *args: object, **parameters: object
    ) -> None:
        if not callable(generator):
            raise TypeError(
                "Ensemble takes a function that makes a graph, and then its arguments, as in "
                f"nc.Ensemble(ig.Graph.Barabasi, n=1000, m=5); got {type(generator).__name__}."
            )
        given = dict(zip(parameters_of(generator), args, strict=False)) | parameters
        if fixed := [name for name in SEED_PARAMETERS if given.get(name) is not None]:
            raise ValueError(
                f"{fixed[0]}= would make every graph the same. Leave it out, and pass rng= to "
                "the analysis."
            )
        self.generator, self.args, self.parameters = generator, args, parameters

    def __repr__(self) -> str:
        named = (f"{name}={value!r}" for name, value in self.parameters.items())
        return f"Ensemble({', '.join([self._name, *map(repr, self.args), *named])})"

    @property
    def _name(self) -> str:
        name = getattr(self.generator, "__name__", "")
        return name if name.isidentifier() else "ensemble"

    def _draw(self, rng: np.random.Generator) -> ig.Graph:
        graph, _ = call_seeded(self.generator, rng, *self.args, **self.parameters)
        try:
            return as_graph(graph)
        except TypeError as error:
            raise TypeError(f"The generator of {self!r} must return a graph. {error}") from None

    def _labels(self) -> dict[str, Any]:
        labels: dict[str, Any] = {"network": self._name} | self._typical
        for name, value in self.parameters.items():
            if not isinstance(value, str | int | float | np.number):
                continue
            if name not in labels or (name == "mean_degree" and is_number(value)):
                labels[name] = value
            elif value != labels[name]:  # a lattice's n may be its side
                labels[f"network_{name}"] = value
        return labels

    @functools.cached_property
    def _typical(self) -> dict[str, float]:
        """The size of one graph, always the same one, so that labels do not depend on ``rng``."""
        adjacency = as_prepared(self.sample(0)).adjacency
        return {"n": adjacency.n, "mean_degree": adjacency.arcs / adjacency.n}
