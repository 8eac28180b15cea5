"""Threshold contagion on networks.

Public are the names in this namespace and the modules ``datasets``, ``theory`` and ``plot``.
Everything else is private, and may change.
"""

import importlib
import sys
from typing import TYPE_CHECKING

from netcascade._pickles import MovedModules, publish
from netcascade._version import __version__ as __version__

sys.meta_path.append(MovedModules())

_MODULES = ("datasets", "plot", "theory")

if TYPE_CHECKING:
    from netcascade import datasets as datasets
    from netcascade import plot as plot
    from netcascade import theory as theory
    from netcascade._api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        """Import on first use, so that ``netcascade --help`` need not wait for pandas."""
        if name in _MODULES:
            return importlib.import_module(f"{__name__}.{name}")
        if "__all__" not in globals() and (name == "__all__" or not name.startswith("_")):
            api = importlib.import_module(f"{__name__}._api")
            globals().update({name: getattr(api, name) for name in ["__all__", *api.__all__]})
            publish(globals())
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]


def __dir__() -> list[str]:
    return [*sys.modules[__name__].__all__, *_MODULES]
