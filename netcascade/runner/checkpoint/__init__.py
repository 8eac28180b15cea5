"""Runs that survive: the state of an analysis, kept in a file from which it resumes."""

from netcascade.runner.checkpoint.resume import (
    Checkpoint,
    CheckpointLike,
    read_checkpoint,
    resumable,
)

__all__ = ["Checkpoint", "CheckpointLike", "read_checkpoint", "resumable"]
