"""What may change between a save and a resumption, without changing the question."""

import dataclasses

from netcascade.model.thresholds import truncated_normal
from netcascade.runner import Job


def use_another_processor(monkeypatch):
    """Let a truncated normal's solved parameters differ in their last digits."""
    solve = truncated_normal._parent
    monkeypatch.setattr(
        truncated_normal, "_parent", lambda *moments: [x * (1 + 1e-14) for x in solve(*moments)]
    )


def retune_blocks(monkeypatch, size):
    """Give every new job blocks of `size(block)`."""

    def retuned(job, *args, build=Job.__init__, **kwargs):
        build(job, *args, **kwargs)
        if not isinstance(job.block, Stored):
            object.__setattr__(job, "block", size(job.block))

    class Stored(int):
        """A size that the checkpoint has set."""

    def replace(job, block):
        return dataclasses.replace(job, block=Stored(block))

    monkeypatch.setattr(Job, "__init__", retuned)
    monkeypatch.setattr("netcascade.runner.checkpoint.resume.replace", replace)


def with_new_fields(cls):
    """Return a dataclass as a later release has it: with one more option, and a derived field."""
    fields = [("later", int, 0), ("_cache", int, dataclasses.field(default=7, init=False))]
    later = dataclasses.make_dataclass(cls.__name__, fields, bases=(cls,), frozen=True)
    later.__module__ = cls.__module__
    return later
