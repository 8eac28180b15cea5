"""Running lanes on one instruction set, whichever would suit the number of replicates."""

from unittest import mock

from netcascade._kernels import lanes


def on_build(name, kernel, *arguments, **options):
    with mock.patch.dict(lanes.INSTRUCTION_SETS, {name: lanes.INSTRUCTION_SETS[name]}, clear=True):
        return kernel(*arguments, **options)
