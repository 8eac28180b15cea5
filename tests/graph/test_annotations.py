"""The functions that take, read and draw graphs say what they accept and return."""

import inspect
import typing

import pytest

import netcascade as nc
from netcascade.graph.groups import By

PUBLIC = [
    *(nc.as_graph, nc.prepare, nc.annotate, nc.find_communities),
    *(nc.read, nc.read_add_health, nc.read_communities, nc.read_contacts),
    *(getattr(module, name) for module in (nc.plot, nc.datasets) for name in module.__all__),
]


def says_nothing(hint):
    is_union = typing.get_origin(hint) in (typing.Union, type(int | str))
    return hint in (typing.Any, object) or (
        is_union and any(map(says_nothing, typing.get_args(hint)))
    )


@pytest.mark.parametrize("function", PUBLIC, ids=lambda function: function.__name__)
def test_no_annotation_is_any(function):
    shown = inspect.signature(function, eval_str=True)
    hints = {name: parameter.annotation for name, parameter in shown.parameters.items()}
    hints |= {"return": shown.return_annotation, "By": By}
    assert [name for name, hint in hints.items() if says_nothing(hint)] == []
