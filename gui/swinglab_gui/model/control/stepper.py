"""Growing a run step by step in a worker, while further wishes queue up."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto

from swinglab.analysis.spectrum import Spectrum
from swinglab.cure.session import ControlSession, node_limit
from swinglab.cure.step import Step
from swinglab_gui.jobs.control import take_step
from swinglab_gui.model.context import Context
from swinglab_gui.model.control.case import Case, Run


class Wish(Enum):
    NEXT = auto()
    END = auto()


class Stepper:
    """A wish is the strategy's next node, all of them, or a node's id."""

    def __init__(self, context: Context, start: Callable[..., None]) -> None:
        self._context, self._start = context, start
        self.wishes: deque[Wish | str] = deque()
        self.growing: Run | None = None

    def stop(self) -> None:
        if self.growing:
            self.growing.pending = None
        self.growing = None
        self.wishes.clear()

    def fail(self, message: str) -> None:
        self.stop()
        self._context.fail(message)

    def _next_wish(self, session: ControlSession) -> Wish | str | None:
        """The first wish that can still be met. `END` stays in the queue until it cannot."""
        last = session.steps[-1]
        while self.wishes:
            wish = self.wishes.popleft()
            if isinstance(wish, str):
                if wish not in last.controlled:
                    return wish
            elif not last.profile.synchronized:
                if wish is Wish.NEXT:
                    return wish
                if len(last.controlled) < node_limit(session):
                    self.wishes.appendleft(wish)
                    return wish
                self._context.tell(
                    f"The strategy has not worked with {len(last.controlled)} nodes. Go on with "
                    "Step, or try another strategy, gain or delay.",
                    grid=session.operating.system.grid,
                )
        return None

    def grow(self, case: Case, run: Run) -> None:
        """Take step 0 if it is missing, then the wishes one by one."""
        session = run.session
        wish = self._next_wish(session) if session.steps else Wish.NEXT
        if wish is None:
            self.growing = None
            return
        self.growing, node, count = run, wish if isinstance(wish, str) else None, len(session.steps)

        def on_part(part: Step | Spectrum) -> None:
            if isinstance(part, Step):
                run.pending = part
                if node is None:
                    run.by_hand -= set(part.controlled[-1:])
            elif run.pending:
                run.pending = replace(run.pending, spectrum=part)

        def on_done(longer: ControlSession | None) -> None:
            if longer is None:
                self.stop()
                self._context.tell("The strategy suggests no more nodes. Click one on the map.")
                return
            # The earlier steps stay the objects that the plots and `known` hold already.
            longer.operating, longer.steps[:-1] = case.operating, session.steps
            on_part(longer.current)
            run.session, run.pending = longer, None
            case.learn([longer.current])
            case.revision += bool(count)
            self.grow(case, run)

        known = [
            step
            for (protocol, nodes), step in case.known.items()
            if protocol == session.protocol and len(nodes) == count
        ]
        label = f"Step {count}" if count else "Measuring the operating point"
        hooks = {"on_part": on_part, "on_done": on_done, "on_failure": self.fail}
        self._start(label, take_step, session, node, known, **hooks)
