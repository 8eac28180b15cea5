"""Keep pickles independent of where the package defines things.

A pickle names the module of each class and function in it. Public ones give their public module,
so new pickles survive any move. For those that releases have written, and for private classes,
`_MOVED` tells where each module went. None of those is imported until a pickle asks for it.
"""

import importlib
from functools import partial
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_THRESHOLDS = "base counts distributions forms per_node posterior truncated_normal"
_READERS = "add_health community_files contacts limits read"
_FITS = "arcs fitting likelihood log outside spells study surface"
_MOVED = {
    # Release 0.1.0.
    "analysis.comparison": "analysis.compare",
    "analysis.estimation.estimate": "estimation.estimate",
    "analysis.estimation.exposures": "estimation.exposures",
    "analysis.heterogeneity": "analysis.best_sd",
    "analysis.scaling": "analysis.jump_scaling",
    "analysis.tipping": "analysis.tipping_points",
    "core.adjacency": "graph.adjacency",
    "core.checkpoint.resume": "runner.checkpoint.resume",
    "core.edge_values": "graph.edge_values",
    "core.errors": "_base.errors",
    "core.graph": "graph.prepared",
    "core.graph_arrays": "graph.arrays",
    "core.memory": "_base.memory",
    "core.rule": "model.rule",
    "influence.selection.evaluation": "simulation.spread",
    "networks.prepare": "readers.prepare",
    **{f"core.thresholds.{name}": f"model.thresholds.{name}" for name in _THRESHOLDS.split()},
    **{f"networks.readers.{name}": f"readers.{name}" for name in _READERS.split()},
    # Release 0.2.0.
    **{f"estimation.{name}": "estimation.old_pickles" for name in _FITS.split()},
    "influence.blocking.methods": "influence.blocking.select_blockers",
    "influence.blocking.result": "influence.blocking.select_blockers",
    "influence.centrality.by_community": "influence.centrality.community_summary",
    "influence.centrality.by_node": "influence.centrality.node_summary",
    "influence.centrality.expected_size": "influence.centrality.cascade_centrality",
    "influence.selection.methods": "influence.selection.select_initiators",
    "theory.uniform": "theory.sizes",
}


def publish(namespace: dict[str, Any]) -> None:
    """Give the classes and functions in a public module's ``__all__`` that module as their own.

    Those names are also all that the module offers for completion.
    """
    namespace.setdefault("__dir__", lambda: namespace["__all__"])
    for name in namespace["__all__"]:
        if callable(thing := namespace[name]):
            thing.__module__ = namespace["__name__"]


class MovedModules(MetaPathFinder, Loader):
    """Imports a module that is gone as a view of its successor. It is asked after all others."""

    def find_spec(self, fullname: str, path: object, target: object = None) -> ModuleSpec | None:
        """Answer for the moved modules, and for the packages that held them."""
        package, _, name = fullname.partition(".")
        if package == "netcascade" and any(f"{old}.".startswith(f"{name}.") for old in _MOVED):
            return ModuleSpec(fullname, self, is_package=name not in _MOVED)
        return None

    def exec_module(self, module: ModuleType) -> None:
        """Look each name up in the successor."""
        if new := _MOVED.get(module.__name__.partition(".")[2]):
            successor = importlib.import_module(f"netcascade.{new}")
            vars(module)["__getattr__"] = partial(getattr, successor)
