"""The one way to run replicates: blocks, workers, progress, cancellation and checkpoints.

An analysis is a pure function from a block to a summary. Blocks depend on the job alone and are
merged in order, so a result is the same for any workers, and after any interruption.
"""

from netcascade.runner.blocks import block_size
from netcascade.runner.call import Runner, analysis
from netcascade.runner.jobs import Flag, Job, Plan, Total, Work, new_flag
from netcascade.runner.loop import run
from netcascade.runner.pools import Workers, worker_count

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
    "run",
    "worker_count",
]
