"""The runner: a loop that hands out blocks and merges what comes back."""

from collections import Counter, deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Self, TypeAlias, TypeVar

from netcascade._base import memory
from netcascade._base.arguments import FilePath
from netcascade.runner.checkpoint.resume import Checkpoint
from netcascade.runner.jobs import Job, Ledger, Plan, Total
from netcascade.runner.pools import Batch, Pending, Pool
from netcascade.runner.progress import Pace, progress_bar
from netcascade.runner.summaries import Records, Summary
from netcascade.runner.workers import Workers, open_pool, worker_count

T = TypeVar("T")
_Start: TypeAlias = Callable[[int, list[range], bool], Pending]

_POLL_SECONDS = 0.1  # seconds between looks at blocks that are not done
_BATCH_BYTES = 2**20  # of summaries, which wait in memory for their turn to be merged
_WAITING_BYTES = 2**28  # of all those, where more than two batches a worker are under way
_MOST_LOSSES = 4  # of one batch's worker, at which the run gives up
_OBJECT_BYTES = 1000  # bytes of Python objects around each part of a summary


@dataclass(frozen=True)
class Runner:
    """The options that say where jobs run. By default that is here, with no bar and no file."""

    workers: Workers = 1
    progress: bool | None = False
    checkpoint: Checkpoint | None = None

    @classmethod
    def of(
        cls, *, workers: Workers, progress: bool | None, checkpoint: FilePath | None = None
    ) -> Self:
        """Check the options of a public function."""
        assert checkpoint is None or isinstance(checkpoint, Checkpoint), "@analysis opens it"
        worker_count(workers)
        return cls(workers, progress, checkpoint)

    def __reduce__(self) -> tuple[type[Self], tuple[()]]:
        """Leave executors and files behind: on a worker, any further jobs run right there."""
        return type(self), ()

    def quiet(self) -> Self:
        """Return the runner for one of many steps, which gets no progress bar of its own."""
        return replace(self, progress=False)

    def unsaved(self) -> Self:
        """Return the runner for work that is not worth a checkpoint."""
        return replace(self, checkpoint=None)

    def run(self, *jobs: Job) -> list[Total]:
        """Run jobs on the way to a result, and return the total of each."""
        return self._run(jobs, None)

    def execute(self, plan: Plan[T]) -> T:
        """Run the last jobs of an analysis, and return its result."""
        return plan.finish(self._run(plan.jobs, plan.finish))

    def _run(
        self, jobs: Sequence[Job], finish: Callable[[list[Total]], object] | None
    ) -> list[Total]:
        checkpoint = self.checkpoint
        started = checkpoint.begin(jobs, finish) if checkpoint else [(j, Ledger()) for j in jobs]
        jobs = [job for job, _ in started]
        queues = [_JobQueue(number, job, ledger) for number, (job, ledger) in enumerate(started)]
        total, left = sum(job.replicates for job in jobs), sum(queue.left for queue in queues)
        pace = Pace([job.meter for job in jobs], [queue.left for queue in queues])
        with (
            open_pool(jobs, self.workers, left) as pool,
            progress_bar(total, self.progress, initial=total - left) as bar,
            closing(_merge_all(queues, pool)) as merged,
        ):
            for _ in merged:
                bar.update(total - left + pace.check([queue.left for queue in queues]) - bar.n)
                if checkpoint:
                    checkpoint.save_if_due()
        return [ledger.total(job) for job, ledger in started]


def _merge_all(queues: list["_JobQueue"], pool: Pool) -> Generator[None, None, None]:
    """Keep a few batches under way, merge those that are done, and yield now and then.

    The jobs advance side by side, so that a finished part has something of each.
    """
    running: set[Pending] = set()

    def start(job: int, blocks: list[range], again: bool) -> Pending:
        running.add(future := pool.submit(job, blocks, again=again))
        return future

    try:
        while queues := [queue for queue in queues if queue.ledger.done < queue.job.units]:
            pool.refresh()
            window = _batches_in_flight(queues, pool)
            while len(running) < window and (ready := [q for q in queues if q.has_room(window)]):
                min(ready, key=lambda q: q.handed_out / q.job.units).hand_out(pool, start)
            running = wait(running, _POLL_SECONDS, FIRST_COMPLETED).not_done
            for queue in queues:
                queue.collect(start)
            yield
    finally:
        for future in running:
            future.cancel()


def _batches_in_flight(queues: list["_JobQueue"], pool: Pool) -> int:
    """Return how many batches to keep under way: as many as the pool wants and memory allows."""
    largest = max(queue.batch_bytes for queue in queues)
    return max(min(pool.queue_depth * pool.slots, _WAITING_BYTES // largest), 2 * pool.slots)


class _JobQueue:
    """One job's batches that are under way, in the order in which they must be merged."""

    def __init__(self, number: int, job: Job, ledger: Ledger) -> None:
        self.number, self.job, self.ledger = number, job, ledger
        self.handed_out = ledger.done
        self.pending: deque[tuple[list[range], Pending]] = deque()
        self.cost: tuple[float, int] | None = None  # the seconds and bytes of a block
        self.batch_bytes = _WAITING_BYTES  # of the last batch; until one is back, the worst
        self.losses: Counter[int] = Counter()  # of its worker, by a batch's first unit

    @property
    def left(self) -> int:
        return self.job.replicates - self.job.replicates_in(self.ledger.done)

    def has_room(self, window: int) -> bool:
        return self.handed_out < self.job.units and len(self.pending) < window

    def hand_out(self, pool: Pool, start: _Start) -> None:
        blocks = self.job.blocks(self.handed_out, self._batch_size(pool))
        self.pending.append((blocks, start(self.number, blocks, False)))
        self.handed_out = blocks[-1].stop

    def _batch_size(self, pool: Pool) -> int:
        """Take enough blocks to be worth sending, but leave every worker a share of the rest."""
        if self.cost is None:
            return 1
        seconds, size = self.cost
        share = (self.job.units - self.handed_out) / self.job.block / (2 * pool.slots)
        return max(int(min(pool.batch_seconds / seconds, _BATCH_BYTES / size, share)), 1)

    def collect(self, start: _Start) -> None:
        """Merge the batches whose turn has come."""
        while self.pending and (batch := _finished(self.pending[0][1])):
            blocks, _ = self.pending.popleft()
            if self.cost is None:
                self._require_room(blocks[0], batch.summaries[0])
            size = sum(part.nbytes + _OBJECT_BYTES for part in batch.summaries[0].values())
            self.cost = max(batch.seconds, 1e-6) / len(blocks), max(size, _OBJECT_BYTES)
            self.batch_bytes = self.cost[1] * len(blocks)
            for block, summary in zip(blocks, batch.summaries, strict=True):
                self.ledger.add(self.job, block, summary)
        self._restart_undone(start)

    def _restart_undone(self, start: _Start) -> None:
        """Hand out again the batches whose worker was killed, or did not know the jobs."""
        for place, (blocks, future) in enumerate(list(self.pending)):
            if not future.done() or _finished(future):
                continue
            if error := future.exception():
                self.losses[blocks[0].start] += 1
                if self.losses[blocks[0].start] == _MOST_LOSSES:
                    raise BrokenProcessPool(
                        f"A worker process died {_MOST_LOSSES} times on the same replicates. "
                        "Either the system kills it for lack of memory, so use fewer workers, or "
                        "an ensemble's generator crashes it."
                    ) from error
            self.pending[place] = blocks, start(self.number, blocks, True)

    def _require_room(self, block: range, summary: Summary) -> None:
        """Tell from one block whether the rows of all will fit, and a joined copy of them."""
        rows = sum(part.nbytes for part in summary.values() if isinstance(part, Records))
        memory.require(
            2 * rows * self.job.units / len(block),
            f"The results of {self.job.replicates:,} replicates",
            "Ask for fewer.",
        )


def _finished(future: Pending) -> Batch | None:
    """Return a batch if it is done. An error in the work itself is raised."""
    if not future.done() or isinstance(future.exception(), BrokenProcessPool):
        return None
    return future.result()
