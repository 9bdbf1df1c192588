"""Runs a solver in a thread of its own, so that the caller hears Ctrl-C and can keep to the time limit."""

import math
import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from hlctdp import clock
from hlctdp.formulations.model import Model
from hlctdp.problem.search import BACKGROUND, Controls
from hlctdp.problem.status import Stop
from hlctdp.solvers.interface import Backend, Event

GRACE_SECONDS = 3.0
"""How long a solver may take to stop."""
_TICK_SECONDS = 0.1

ends_with_search = threading.Event()
"""Set by a process that exits after its one search, and so takes with it a solver that is still running."""


class _Channel:
    """The solver's side posts events here, and the caller's side takes them."""

    def __init__(self) -> None:
        self.events: queue.SimpleQueue[Event | BaseException] = queue.SimpleQueue()
        self.cancelled = False
        self.withheld: Event | None = None
        self._next_tick = 0.0

    def post(self, event: Event) -> None:
        """Of many events without a solution, most are withheld."""
        if event.ones is None and clock.now() < self._next_tick:
            self.withheld = event
        else:
            self._next_tick = clock.now() + _TICK_SECONDS
            self.events.put(event)

    def relay(self, on_event: Callable[[Event], None], seconds: float) -> Stop | None:
        """Hand over events until the last one, or None if `seconds` pass without it."""
        end = clock.now() + seconds
        while (left := end - clock.now()) > 0:
            with suppress(queue.Empty):
                if stop := _hand_over(self.events.get(timeout=min(left, _TICK_SECONDS)), on_event):
                    return stop
        return None

    def cancel(self, on_event: Callable[[Event], None], seconds: float) -> Stop | None:
        """Ask the solver to stop, and wait so long. If it does not, hand over all that it has said."""
        self.cancelled = True
        stop = self.relay(on_event, seconds)
        for _ in range(self.events.qsize()):
            stop = stop or _hand_over(self.events.get(), on_event)
        if self.withheld and not stop:
            on_event(self.withheld)
        return stop


def _hand_over(event: Event | BaseException, on_event: Callable[[Event], None]) -> Stop | None:
    if isinstance(event, BaseException):
        raise event
    on_event(event)
    return event.stop


def run(
    solver: Backend, model: Model, controls: Controls, strict: bool, on_event: Callable[[Event], None]
) -> Stop:
    """Solve, calling `on_event` on this thread. A solver that will not stop is left to end by itself.

    A solver's own time limit runs on while the process is frozen. So it is given none, and is asked to stop.
    The exception is a solver that may not listen, in a process that would be left with it.
    """
    channel, seconds = _Channel(), controls.time_limit or math.inf
    abandon = ends_with_search.is_set() and not solver.ALWAYS_LISTENS
    if solver.ALWAYS_LISTENS or abandon:
        controls = replace(controls, time_limit=None)

    def work() -> None:
        try:
            channel.events.put(solver.solve(model, controls, strict, channel))
        except MemoryError:
            channel.events.put(Event(0, None, stop="memory_limit"))
        except BaseException as error:
            channel.events.put(error)

    thread = threading.Thread(target=work, name=BACKGROUND)
    try:
        thread.start()
        stop = channel.relay(on_event, seconds)
        stop = stop or channel.cancel(on_event, _TICK_SECONDS if abandon else GRACE_SECONDS)
        if stop:
            thread.join()
        return "time_limit" if stop is None or (stop == "interrupted" and channel.cancelled) else stop
    except KeyboardInterrupt:
        channel.cancel(on_event, GRACE_SECONDS if thread.is_alive() else 0)
        return "interrupted"
    finally:
        channel.cancelled = True


def solver_left_running() -> bool:
    """Whether a solver or the compiler has yet to stop. An ordinary exit would wait for it, or upset it."""
    return any(thread.name == BACKGROUND for thread in threading.enumerate())
