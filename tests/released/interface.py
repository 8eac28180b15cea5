"""All that a script may rely on, a line each.

``python -m tests.released.interface > tests/released/interface.txt`` records a release.
"""

import contextlib
import dataclasses
import inspect
import io
import re

import pandas as pd

import netcascade as nc
from netcascade.cli import main
from tests.released import calls


def public_objects():
    for module in (nc, nc.datasets, nc.plot, nc.theory):
        for name in module.__all__:
            yield f"{module.__name__}.{name}", getattr(module, name)


def _parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if not parameter.name.startswith("_"):
            yield f"{name}({parameter.name}=)"
            if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                yield f"{name}({parameter.name} at {place})"
            if isinstance(parameter.default, bool | int | float | str | None):
                yield f"{name}({parameter.name}={parameter.default!r})"


def _help(*command):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*command, "--help"])
    return text.getvalue()


def _columns(name, result):
    if dataclasses.is_dataclass(result):
        for field in dataclasses.fields(result):
            yield from _columns(f"{name}.{field.name}", getattr(result, field.name))
    elif isinstance(result, pd.DataFrame):
        yield from (f"{name}[{column!r}]" for column in result)
        yield from (f"{name}.attrs[{key!r}]" for key in result.attrs.get("parameters", ()))


def lines():
    for name, thing in public_objects():
        yield name
        if isinstance(thing, type):
            yield from (f"{name}.{member}" for member in vars(thing) if member[0] != "_")
        if callable(thing) and not (isinstance(thing, type) and issubclass(thing, Exception)):
            yield from _parameters(name, thing)
    for command in re.findall(r"^    ([a-z]+)\b", _help(), re.MULTILINE):
        yield from (f"{command} {flag}" for flag in re.findall(r"--[a-z-]*[a-z]\b", _help(command)))
    for name, call in calls.PLAIN.items():
        yield from _columns(name, call(replicates=3, rng=1))
    for result in calls.results():
        yield from _columns(type(result).__name__, result)


if __name__ == "__main__":
    print(*sorted(set(lines())), sep="\n")
