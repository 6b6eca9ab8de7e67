"""Showing that long work goes on: as a bar on a terminal, and as a line now and then in a log."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic

from arraysynth.cli.common import tell

_LOG_EVERY_S, _REDRAW_S = 10.0, 0.1
_LATER_STAGE = 0.6  # of what is left, that a stage gets which was not foreseen


class _Share:
    """A share that never falls. Work that begins again from nothing is taken as a further stage."""

    def __init__(self) -> None:
        self.done = self._last = self._base = 0.0
        self._room = 1.0

    def update(self, share: float) -> None:
        if share < self._last:
            self._base, self._room = self.done, _LATER_STAGE * (1 - self.done)
        self._last, self.done = share, self._base + self._room * share


@contextmanager
def progress_bar(
    title: str, *, shown: bool = True, is_counted: bool = True
) -> Iterator[Callable[[float], None] | None]:
    """It is told the share of the work done. Work that is not counted only gets the log's lines."""
    if not shown:
        yield None
        return
    with (_bar if is_counted and sys.stderr.isatty() else _log)(title, _Share()) as update:
        yield update


@contextmanager
def _bar(title: str, share: _Share) -> Iterator[Callable[[float], None]]:
    from rich.console import Console
    from rich.progress import Progress

    # No refresh thread, since workers are forked while the bar is up.
    console, drawn = Console(stderr=True), 0.0
    with Progress(
        console=console, transient=True, auto_refresh=False, redirect_stdout=False
    ) as bar:
        task = bar.add_task(title, total=1)

        def update(done: float) -> None:
            nonlocal drawn
            share.update(done)
            if monotonic() - drawn > _REDRAW_S:
                bar.update(task, completed=share.done, refresh=True)
                drawn = monotonic()

        yield update


@contextmanager
def _log(title: str, share: _Share) -> Iterator[Callable[[float], None]]:
    """A timer writes the lines where there is one, since a single step may take long."""
    start = written = monotonic()

    def write(*_: object) -> None:
        nonlocal written
        if monotonic() - written > 0.9 * _LOG_EVERY_S:
            written = monotonic()
            done = f", about {int(100 * share.done)}% done" if share.done else ""
            tell("", f"{title}: {written - start:.0f} s{done}")

    def update(done: float) -> None:
        share.update(done)
        write()

    earlier = None
    # Only the main thread has signals, and Windows has no such timer.
    with suppress(ValueError, AttributeError):
        earlier = signal.signal(signal.SIGALRM, write)
        signal.setitimer(signal.ITIMER_REAL, _LOG_EVERY_S, _LOG_EVERY_S)
    try:
        yield update
    finally:
        if earlier is not None:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, earlier)
