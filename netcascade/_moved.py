"""The modules that pickles of release 0.1.0 name, and where their classes and functions are now."""

import importlib
import sys
from types import ModuleType

_THRESHOLDS = "base counts distributions forms per_node posterior truncated_normal"
_READERS = "add_health community_files contacts limits read"

_MOVED = {
    "analysis.comparison": "analysis.compare",
    "analysis.estimation.estimate": "estimation.estimate",
    "analysis.estimation.exposures": "estimation.exposures",
    "analysis.heterogeneity": "analysis.best_sd",
    "analysis.scaling": "analysis.jump_scaling",
    "analysis.tipping": "analysis.tipping_points",
    "core.adjacency": "graph.adjacency",
    "core.checkpoint.resume": "runner.checkpoint",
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
}


def register_moved_modules() -> None:
    """Let each old name import its module. Packages that are gone get an empty stand-in."""
    for old, new in _MOVED.items():
        name = f"netcascade.{old}"
        sys.modules[name] = importlib.import_module(f"netcascade.{new}")
        while (name := name.rpartition(".")[0]) not in sys.modules:
            sys.modules[name] = ModuleType(name)
