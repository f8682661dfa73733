"""Choosing the workers, and going on without an executor that breaks."""

import sys
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import ExitStack
from dataclasses import dataclass, replace

from sec_fast._blas import blas_threads
from sec_fast.archive.job import Job, Outcome, Task
from sec_fast.archive.workers.cluster import dask_workers
from sec_fast.archive.workers.dispatch import dispatch
from sec_fast.archive.workers.processes import LocalWorkers, available_cores
from sec_fast.archive.workers.waiting import WAIT, Pool
from sec_fast.errors import InputError, Notice
from sec_fast.model import checks


@dataclass(frozen=True)
class Workers:
    count: int | None = None
    executor: Executor | None = None
    scheduler: str | None = None
    wait: float = WAIT

    def __post_init__(self) -> None:
        if self.count is not None:
            checks.whole_number(self.count, "workers")
        checks.positive(self.wait, "wait")
        if self.executor is not None and self.scheduler is not None:
            raise InputError("give an executor or a scheduler, not both")

    def outcomes(
        self, job: Job, tasks: Sequence[Task], notices: list[Notice]
    ) -> Generator[list[Outcome], None, None]:
        workers, left = self, {task.name: task for task in tasks}
        while left:
            try:
                # Executors made of threads share this process's BLAS, so it is capped here too.
                with ExitStack() as stack, blas_threads().limit(limits=1):
                    pool = workers._start(stack)
                    for outcomes in dispatch(job, list(left.values()), pool, self.wait):
                        for outcome in outcomes:
                            del left[outcome.name]
                        yield outcomes
            except BrokenExecutor:
                message = "The executor broke, so local processes did the remaining files."
                notices.append(Notice("executor-broken", message))
                count = min(self.count or sys.maxsize, available_cores())
                workers = replace(self, count=count, executor=None, scheduler=None)

    def _start(self, stack: ExitStack) -> Pool:
        if self.scheduler is not None:
            pool = stack.enter_context(dask_workers(self.scheduler))
            return pool._replace(slots=self.count or pool.slots)
        slots = self.count or available_cores()
        if self.executor is not None:
            return Pool(self.executor, slots)
        return Pool(stack.enter_context(LocalWorkers(slots)), slots, remote=False)
