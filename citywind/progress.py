"""Telling the caller how far the work has come, and stopping when the caller says so."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, TypeAlias, TypeVar

from citywind.errors import Cancelled

Listener: TypeAlias = Callable[[str, int, int], object]
"""Gets the name of the stage, the steps that are done and their total. It may raise `Cancelled`."""

Item = TypeVar("Item")
_stop_signal: ContextVar[threading.Event | None] = ContextVar("stop_signal", default=None)


@dataclass
class Stage:
    listener: Listener
    title: str
    total: int
    done: int = 0

    def report(self, done: int | None = None) -> None:
        """Calls the listener. Calling it with nothing new still gives it a chance to cancel."""
        self.done = self.done if done is None else done
        self.listener(self.title, self.done, self.total)


@dataclass(frozen=True)
class Progress:
    """The listener is only ever called from the thread that started the work."""

    listener: Listener = lambda title, done, total: None
    printer: Callable[[str], None] | None = None

    def announce(self, sentence: str) -> None:
        """Says something before a long wait. A listener gets it as a stage that ends at once."""
        if self.printer:
            self.printer(sentence)
        else:
            self.listener(sentence, 0, 1)
            self.listener(sentence, 1, 1)

    @contextmanager
    def stage(self, title: str, total: int = 1) -> Iterator[Stage]:
        """Reports the start of a stage, and its end unless it fails."""
        stage = Stage(self.listener, title, total)
        stage.report()
        yield stage
        if stage.done < total:
            stage.report(total)

    def each(self, title: str, items: Sequence[Item]) -> Iterator[Item]:
        """The items, as a stage with a step for each."""
        with self.stage(title, len(items)) as stage:
            for done, item in enumerate(items, start=1):
                yield item
                stage.report(done)


@contextmanager
def _bars() -> Iterator[Progress]:
    """On standard error, and only where someone is watching."""
    from rich import progress as rich_progress
    from rich.console import Console

    console = Console(stderr=True)
    is_watched = find_spec("ipywidgets") is not None if console.is_jupyter else console.is_terminal
    columns = rich_progress.BarColumn(), rich_progress.TaskProgressColumn(), rich_progress.TimeElapsedColumn()
    bars = rich_progress.Progress(
        "{task.description}", *columns, console=console, disable=not is_watched, transient=True
    )
    by_title: dict[str, Any] = {}

    def draw(title: str, done: int, total: int) -> None:
        if title not in by_title:
            by_title[title] = bars.add_task(title)
        bars.update(by_title[title], completed=done, total=total)

    with bars:
        yield Progress(draw, lambda sentence: console.print(sentence, highlight=False, soft_wrap=True))


@contextmanager
def reporting(progress: bool | Listener) -> Iterator[Progress]:
    """What a command's `progress` asks for: a function to call, bars, or nothing."""
    if callable(progress):
        yield Progress(progress)
    elif progress:
        with _bars() as shown:
            yield shown
    else:
        yield Progress()


def stop_this_thread_on(signal: threading.Event) -> None:
    """From now on, `stop_if_cancelled` raises in this thread once the signal is set."""
    _stop_signal.set(signal)


def stop_if_cancelled() -> None:
    """A long task calls this between its steps, so that a run that is stopped need not wait for it."""
    signal = _stop_signal.get()
    if signal is not None and signal.is_set():
        raise Cancelled


def pause_unless_cancelled(seconds: float) -> None:
    """As `time.sleep`, but a run that is stopped does not wait for it."""
    signal = _stop_signal.get()
    if signal is None:
        time.sleep(seconds)
    elif signal.wait(seconds):
        raise Cancelled
