"""The one way to run replicates: blocks, workers, progress, cancellation and checkpoints.

An analysis is a pure function from a block to a summary. Blocks depend on the job alone and are
merged in order, so a result is the same for any workers, and after any interruption.
"""

from netcascade.runner.call import analysis
from netcascade.runner.jobs import Flag, Job, Plan, Total, Work, block_size, new_flag
from netcascade.runner.loop import Runner
from netcascade.runner.workers import Workers, worker_count

__all__ = [
    "Flag",
    "Job",
    "Plan",
    "Runner",
    "Total",
    "Work",
    "Workers",
    "analysis",
    "block_size",
    "new_flag",
    "worker_count",
]
