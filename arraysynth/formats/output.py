"""Writing files so that a failed or interrupted run leaves the earlier ones whole."""

import os
import signal
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from arraysynth.errors import SpecError

Content = bytes | str | Iterable[str]


def write_files(
    files: Mapping[Path, Content], *, keep: Iterable[Path] = (), remove: Iterable[Path] = ()
) -> None:
    """Write every file beside its place, then move them all in, in order.

    Files in `keep` are the run's inputs, and are never overwritten.
    """
    inputs = {os.path.realpath(path) for path in keep}
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path in files:
            if os.path.realpath(path) in inputs:
                raise SpecError(f"{path}: this is an input of the run. Choose another -o")
            if path.exists() and not path.is_file():
                raise SpecError(f"{path}: cannot be written: it is not a regular file")
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = path.with_name(f".{path.name}.{os.getpid()}.partial")
            with staged[path].open("wb") as file:
                for piece in [content] if isinstance(content, str | bytes) else content:
                    file.write(piece.encode() if isinstance(piece, str) else piece)
        with _uninterrupted():
            for path in remove:
                if os.path.realpath(path) not in inputs:
                    path.unlink(missing_ok=True)
            for path, partial in staged.items():
                partial.replace(path)
    except OSError as error:
        reason = "its folder is a file" if isinstance(error, FileExistsError) else error.strerror
        raise SpecError(f"{path}: cannot be written: {reason}") from None
    finally:
        for partial in staged.values():
            with suppress(OSError):
                partial.unlink()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C and termination until the block is over."""
    caught: list[int] = []
    handlers = {}
    with suppress(ValueError):  # only the main thread can handle signals
        for number in (signal.SIGINT, signal.SIGTERM):
            handlers[number] = signal.signal(number, lambda received, _: caught.append(received))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for received in caught[:1]:
            signal.raise_signal(received)
