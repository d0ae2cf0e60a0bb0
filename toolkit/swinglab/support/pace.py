"""How long a task will take, from the rate at which it moves."""

from dataclasses import dataclass

from swinglab.support.progress import Task

# A rate is measured over at least this long, in s, and then afresh: resumed work comes in a burst.
WINDOW = 5.0
# Before the first job ends, this long, in s, may go to compiling and to starting workers.
START_UP = 60.0
# A progress bar gives no time left before it has watched the work move for this long, in s.
SHORTEST_SAMPLE = 1.0


@dataclass
class Pace:
    """Where a task stood at the time `since`."""

    since: float
    done: float = 0.0

    def time_left(self, task: Task, now: float) -> float | None:
        """In s, erring on the short side; None while there is no new measurement."""
        if task.done and not self.done:
            # The first piece carries the cost of setting up.
            self.since, self.done = now, task.done
        elapsed, gained = now - self.since, task.done - self.done
        # The jobs under way may all be about to end.
        most = gained + task.side_by_side
        if not task.total or most <= 0 or elapsed < (WINDOW if self.done else START_UP):
            return None
        if gained:
            self.since, self.done = now, task.done
        return elapsed * (task.total - task.done - task.side_by_side) / most


@dataclass
class Stopwatch:
    """Runs beside a task from the time `started`, for its progress bar."""

    started: float
    _first: tuple[float, float] | None = None
    """When the task was first seen under way, and how far it was then."""

    def status(self, task: Task, now: float) -> str:
        """How far the task has come, and how long the rest may take."""
        parts = [task.detail] if task.detail else []
        if task.total and 0 < task.done < task.total:
            # The first piece carries the cost of compiling, and of starting the workers.
            since, done = self._first = self._first or (now, task.done)
            share = f"{task.done / task.total:.0%}"
            if now - since >= SHORTEST_SAMPLE and task.done > max(done, task.side_by_side):
                left = (now - since) * (task.total - task.done) / (task.done - done)
                share += f", about {in_words(left)} left"
            parts.append(share)
        return "; ".join(parts)


def in_words(seconds: float) -> str:
    for unit, length, most in (("s", 1, 100), ("min", 60, 120), ("h", 3600, 72)):
        if seconds < most * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{seconds / 86400:,.0f} days"
