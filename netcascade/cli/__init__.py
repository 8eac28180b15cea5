"""The ``netcascade`` command: arguments in, public functions called, tables out.

Each command is a module with ``configure(parser)`` and ``run(arguments)``, whose docstring is
its help. None imports pandas or an analysis before it runs, so that the help comes at once.
"""

import argparse
import importlib
import inspect
import os
import pkgutil
import re
import shlex
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from netcascade._version import __version__
from netcascade.cli._output import printable

_USAGE_ERROR, _INTERRUPTED = 2, 130
_EXAMPLES = """examples:
  netcascade describe karate
  netcascade sweep friends.csv --mean 0.5 --sd 0 0.2 --p 0:0.4:0.05 --plot sweep.png
  netcascade nodes friends.csv --out nodes.xlsx
  netcascade explore friends.csv --out page.html

`netcascade COMMAND --help` has a command's options, and more examples."""

# What messages call things in Python, and the flags for those.
_FLAGS = {
    r"nc\.Uniform\(\)": "--uniform",
    r"nc\.IndependentCascade": "--chance",
    r"nc\.Count(?:\((\d+)\))?": r"--count \1",
    r"(?:nc\.)?Rule\((\w+=[^()]*)\)": r"\1",
    r"\brng=": "seed=",
}
_KEYWORD = re.compile(r"(?<![\w-])(\w+)=(?:'([^']*)'|\.\.\.|(-?\w+(?:\.\w+)?))?")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _report("error", f"{message}. See `{self.prog} --help`.")
        raise SystemExit(_USAGE_ERROR)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    argv = sys.argv[1:] if argv is None else list(argv)
    arguments = _parser().parse_args(argv)
    arguments.argv = argv

    def report(kind: str, message: object) -> None:
        # Further lines quote a file, or are ready to paste.
        first, *others = str(message).split("\n")
        _report(kind, "\n".join([_in_flags(first, arguments.flags), *others]))

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.simplefilter("ignore", DeprecationWarning)  # some are UserWarnings too
            warnings.showwarning = lambda message, *_, **__: report("warning", message)
            arguments.run(arguments)
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain again when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _report("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        return 1
    except (ValueError, TypeError, ImportError, MemoryError) as error:
        report("error", str(error) or "Out of memory.")
        return 1
    except KeyboardInterrupt:
        _report("error", "Interrupted.")
        return _INTERRUPTED
    if seed := getattr(arguments, "drawn_seed", None):
        _report("seed", f"--seed {seed} repeats this run")
    return 0


def _parser() -> argparse.ArgumentParser:
    style: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter}
    parser = _Parser(
        prog="netcascade", description="Threshold contagion on networks.", epilog=_EXAMPLES, **style
    )
    parser.add_argument("--version", action="version", version=f"netcascade {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in (m.name for m in pkgutil.iter_modules(__path__) if not m.name.startswith("_")):
        module = importlib.import_module(f"{__name__}.{name}")
        about, _, examples = inspect.cleandoc(str(module.__doc__)).partition("\n\nExamples::\n\n")
        command = commands.add_parser(
            name,
            help=about.partition("\n")[0],
            description=about,
            epilog=f"examples:\n{examples}",
            allow_abbrev=False,
            **style,
        )
        module.configure(command)
        command.usage = " ".join(["%(prog)s", *_required(command), "[options]"])
        command.set_defaults(run=module.run, flags=set(command._option_string_actions))
    return parser


def _required(command: argparse.ArgumentParser) -> list[str]:
    """Word what a command cannot do without. argparse's own usage would list every option."""
    needed = (action for action in command._actions if action.required)
    return [" ".join([*action.option_strings, str(action.metavar)]) for action in needed]


def _in_flags(message: str, flags: set[str]) -> str:
    """Reword advice such as ``initiator_count=10`` with the flags that this command has."""

    def as_flag(keyword: re.Match[str]) -> str:
        flag, value = f"--{keyword[1].replace('_', '-')}", keyword[2] or keyword[3] or ""
        if value == "False":
            flag = f"--no-{flag[2:]}"
        if flag not in flags:
            return keyword[0]
        return flag if value in ("", "True", "False") else f"{flag} {shlex.quote(value)}"

    for python, flag in _FLAGS.items():
        message = re.sub(python, lambda found: found.expand(flag).rstrip(), message)  # noqa: B023
    return _KEYWORD.sub(as_flag, message)


def _report(kind: str, message: object) -> None:
    print(f"netcascade: {kind}: {printable(str(message))}", file=sys.stderr)
