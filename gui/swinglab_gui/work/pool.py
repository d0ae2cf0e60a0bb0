"""Jobs, and the warm workers that run them."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from swinglab_gui.work.messages import Kind, Progress, Request, packed
from swinglab_gui.work.process import Process

# A worker that has not obeyed Cancel after this many seconds is replaced.
CANCEL_SECONDS = 2.0
LEAVING_SECONDS = 1.0
LOST = "The worker process ended unexpectedly, perhaps for lack of memory. Try again."


def _ignore(*values: Any) -> None:
    """The default for results that nobody waits for."""


@dataclass(eq=False)
class Job:
    """`function(send, *arguments)` in a worker. Once it is over, no callback is called again."""

    label: str
    function: Callable[..., Any]
    arguments: tuple[Any, ...] = ()
    on_done: Callable[[Any], None] = _ignore
    on_part: Callable[[Any], None] = _ignore
    on_failure: Callable[[str], None] = _ignore
    on_notice: Callable[[str], None] = _ignore
    on_change: Callable[[], None] = _ignore
    """Follows each of the other callbacks."""
    warm_up: bool = False
    """Whether the next job should wait for this one, rather than start a cold worker."""
    progress: Progress = field(default_factory=lambda: Progress(""))
    began: float = field(default_factory=time.monotonic)
    ended: float | None = None

    @property
    def active(self) -> bool:
        return self.ended is None

    @property
    def seconds(self) -> float:
        return (self.ended or time.monotonic()) - self.began

    def end(self) -> None:
        """Cancel the job, unless it is over already."""
        self.ended = self.ended or time.monotonic()


class _Worker:
    def __init__(self) -> None:
        self.process: Process | None = None
        self.waiting: deque[tuple[Job, Request]] = deque()
        self._running: Job | None = None
        self._told_to_stop = False

    @property
    def free(self) -> bool:
        jobs = [self._running, *(job for job, _ in self.waiting)]
        return not any(job and job.active and not job.warm_up for job in jobs)

    def pump(self) -> None:
        while self.process and not self.process.messages.empty():
            self._receive(*self.process.messages.get())
        if self.process and self._running and self._running.ended:
            if not self._told_to_stop:
                self.process.cancel()
                self._told_to_stop = True
            elif time.monotonic() - self._running.ended > CANCEL_SECONDS:
                self.process.kill()
                self.process = self._running = None
        self.dispatch()

    def dispatch(self) -> None:
        while self.waiting and not self._running:
            job, request = self.waiting.popleft()
            if job.active:
                self.process = self.process or Process()
                self.process.request(request)
                self._running, self._told_to_stop = job, False

    def _receive(self, kind: Kind, value: Any) -> None:
        job, last = self._running, kind not in (Kind.PROGRESS, Kind.NOTICE, Kind.PART)
        if last:
            self._running = None
        if kind is Kind.LOST:
            self.process, kind, value = None, Kind.FAILED, LOST
        if job is None or not job.active:
            return
        if last:
            job.end()
        if kind is Kind.PROGRESS:
            job.progress = value
            return
        callbacks = {
            Kind.NOTICE: job.on_notice,
            Kind.PART: job.on_part,
            Kind.DONE: job.on_done,
            Kind.FAILED: job.on_failure,
        }
        callbacks.get(kind, _ignore)(value)
        job.on_change()


class Pool:
    """Gives each job the warmest free worker, or a new one. Call `pump` often."""

    def __init__(self) -> None:
        self._workers: list[_Worker] = []

    @property
    def processes(self) -> list[Process]:
        return [worker.process for worker in self._workers if worker.process]

    def submit(self, job: Job) -> Job:
        worker = next((worker for worker in self._workers if worker.free), None)
        if worker is None:
            self._workers.append(worker := _Worker())
        worker.waiting.append((job, packed(job.function, job.arguments)))
        worker.dispatch()
        return job

    def pump(self) -> None:
        """Deliver what has arrived, in the caller's thread."""
        for worker in list(self._workers):
            worker.pump()

    def close(self) -> None:
        processes, self._workers = self.processes, []
        for process in processes:
            process.dismiss()
        for process in processes:
            process.stop(LEAVING_SECONDS)
