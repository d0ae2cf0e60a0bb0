"""The one executor for independent jobs: threads, processes or a dask cluster."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, TypeVar

from swinglab.engines.processes import started_processes
from swinglab.engines.solver import Solver
from swinglab.support.checkpoint import NO_CHECKPOINT, Checkpoint
from swinglab.support.errors import InputError, SwinglabError
from swinglab.support.progress import Listener, listening, poll, task

POLL_SECONDS = 0.1
CONNECT_SECONDS = 10
# No more jobs than this wait at a time, which bounds their memory. A cluster may still grow.
BACKLOG_PER_WORKER, CLUSTER_BACKLOG = 32, 10_000

# By name, since loky and dask are imported late or not at all.
_LOSSES = {"TerminatedWorkerError", "KilledWorker", "CancelledError", "FutureCancelledError"}
_LOSSES |= {"ClosedClientError", "CommClosedError"}

T = TypeVar("T")
Submit = Callable[..., Future[Any]]


class _Abandoned(Exception):
    """Ends a job whose result nobody waits for any more."""


class _Stoppable(Listener):
    def __init__(self, is_abandoned: Callable[[], bool]) -> None:
        self._is_abandoned = is_abandoned

    def poll(self) -> None:
        if self._is_abandoned():
            raise _Abandoned

    def call(self, *job: Any) -> Any:
        with listening(self):
            return job[0](*job[1:])


def _on_dask_worker(*job: Any) -> Any:
    """Dask cannot stop a running job. It marks it as cancelled once its client has left."""
    from distributed import get_worker

    worker = get_worker()
    own = worker.state.tasks[worker.get_current_task()]
    return _Stoppable(lambda: own.state == "cancelled").call(*job)


class JobPool:
    """Jobs by key. Finished ones are checkpointed, and checkpointed ones are not run again."""

    def __init__(self, submit: Submit, workers: int, backlog: int, checkpoint: Checkpoint) -> None:
        self._submit, self.workers, self._checkpoint = submit, workers, checkpoint
        self._backlog = backlog
        self._pending: dict[Future[Any], str] = {}
        self._restored: list[tuple[str, Any]] = []

    def submit(self, key: str, function: Callable[..., Any], *arguments: Any) -> None:
        """Queue `function(*arguments)`, which must be importable and give a storable result."""
        if (stored := self._checkpoint.load(key)) is not None:
            self._restored.append((key, stored))
        else:
            with _explaining_losses():
                self._pending[self._submit(function, *arguments)] = key

    def run_all(
        self,
        label: str,
        function: Callable[..., T],
        jobs: Sequence[tuple[Any, ...]],
        on_result: Callable[[int, T], None] | None = None,
    ) -> list[T]:
        """`function(*job)` for each job, in parallel and in order."""
        results: dict[int, T] = {}

        def collect(leave: int) -> None:
            for key, result in self.finished(leave=leave):
                results[int(key)] = result
                progress.update(len(results))
                if on_result:
                    on_result(int(key), result)

        with task(label, len(jobs)) as progress:
            progress.side_by_side = self.workers
            for index, arguments in enumerate(jobs):
                self.submit(str(index), function, *arguments)
                if len(self) >= self._backlog:
                    collect(leave=self._backlog // 2)
            collect(leave=0)
        return [results[index] for index in range(len(jobs))]

    def __len__(self) -> int:
        return len(self._pending) + len(self._restored)

    def finished(self, *, leave: int = 0) -> Iterator[tuple[str, Any]]:
        """Keys and results as they arrive, until no more than `leave` jobs are pending."""
        while self._restored:
            yield self._restored.pop(0)
        while True:
            patience = POLL_SECONDS if len(self._pending) > leave else 0
            for future in wait(self._pending, patience, FIRST_COMPLETED).done:
                with _explaining_losses():
                    key, result = self._pending.pop(future), future.result()
                self._checkpoint.save(key, result)
                yield key, result
            poll()
            if len(self._pending) <= leave:
                return


@contextmanager
def _explaining_losses() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if type(error).__name__ in _LOSSES:
            raise SwinglabError(
                "A job was lost with its worker or scheduler. Check their memory and logs, "
                "then repeat the command with --resume."
            ) from error
        raise


@contextmanager
def job_pool(
    solver: Solver,
    checkpoint: Checkpoint = NO_CHECKPOINT,
    *,
    processes: bool = False,
    preload: Sequence[str] = (),
) -> Iterator[JobPool]:
    """Leaving the block stops whatever still runs.

    Threads share Python's global lock, which only the batch kernels let go of. So jobs with much
    Python in them want `processes`, if they outlast the two seconds that those take to start.
    Where there are none to be had, threads stand in; for jitc only one. The processes start at
    once, and import the modules to `preload` while the caller does other work.
    """
    with ExitStack() as stack:
        workers, is_jitc = solver.cores, solver.engine == "jitc"
        wants_processes = (processes or is_jitc) and workers > 1
        if solver.scheduler:
            submit, workers = _cluster(solver.scheduler, stack)
        elif wants_processes and (local := started_processes(workers, preload, stack)):
            submit = local.submit
        else:
            workers = 1 if is_jitc else workers
            threads, stopped = ThreadPoolExecutor(workers), threading.Event()
            stack.callback(threads.shutdown, cancel_futures=True)
            stack.callback(stopped.set)
            submit = partial(threads.submit, _Stoppable(stopped.is_set).call)
        backlog = CLUSTER_BACKLOG if solver.scheduler else BACKLOG_PER_WORKER * workers
        yield JobPool(submit, workers, backlog, checkpoint)


def _cluster(address: str, stack: ExitStack) -> tuple[Submit, int]:
    """How to submit a job, and how many the cluster runs at once."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs dask. Install it with: pip install 'distributed>=2024.9'"
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No dask scheduler answers at {address}. Start one, or correct the address."
        ) from error
    stack.callback(client.close)
    with _explaining_losses():
        threads = sum(client.nthreads().values())
    return partial(client.get_executor(pure=False).submit, _on_dask_worker), threads


def run_jobs(
    label: str,
    function: Callable[..., T],
    jobs: Sequence[tuple[Any, ...]],
    solver: Solver,
    checkpoint: Checkpoint = NO_CHECKPOINT,
    *,
    processes: bool = False,
) -> list[T]:
    """`function(*job)` for each job, in parallel and in order. Give jobs `solver.for_job()`."""
    with job_pool(solver, checkpoint, processes=processes) as pool:
        return pool.run_all(label, function, jobs)
