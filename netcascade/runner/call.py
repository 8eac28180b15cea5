"""What happens around each call of a public analysis: its seed, checkpoint and provenance."""

import functools
import inspect
from collections.abc import Iterator
from typing import Any, cast

from netcascade._base.arguments import Public, checks_keywords
from netcascade._base.streams import as_seed
from netcascade.runner.checkpoint.resume import open_checkpoint
from netcascade.runner.provenance import provenance, stamped


def analysis(function: Public) -> Public:
    """Make a function an analysis. Its signature declares the options that it honours.

    - Any other option is refused by name.
    - An iterator arrives as a list, since an argument may be read once for each graph.
    - ``rng`` arrives as an integer seed, and ``checkpoint`` as an open `Checkpoint`.
    - Each table of the result gets a record of the call in its ``.attrs``.
    """
    signature = inspect.signature(function)
    defaults = {name: parameter.default for name, parameter in signature.parameters.items()}
    name = "theory." * (".theory." in function.__module__) + function.__name__

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        given = signature.bind(*args, **kwargs).arguments
        arguments: dict[str, Any] = defaults | {
            option: _reusable(value) for option, value in given.items()
        }
        if arguments.get("checkpoint") is None:
            if "rng" in arguments:
                arguments["rng"] = as_seed(arguments["rng"])
            return stamped(function(**arguments), provenance(name, arguments))
        with open_checkpoint(name, arguments, defaults) as checkpoint:
            arguments |= {"rng": checkpoint.seed, "checkpoint": checkpoint}
            checkpoint.record = provenance(name, arguments)
            result = stamped(function(**arguments), checkpoint.record)
            checkpoint.close(result)
        return result

    return checks_keywords(cast(Public, call))


def _reusable(value: object) -> object:
    """Turn iterators into lists, also in a dict."""
    if isinstance(value, dict) and any(isinstance(item, Iterator) for item in value.values()):
        return {label: _reusable(item) for label, item in value.items()}
    return list(value) if isinstance(value, Iterator) else value
