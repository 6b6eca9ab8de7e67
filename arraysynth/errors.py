"""The two ways in which a run fails, and the way in which it warns."""

import signal
import sys
from contextlib import suppress


class SpecError(ValueError):
    """Bad input: a spec, a data file or an argument. The command line exits with status 2."""


class InfeasibleError(RuntimeError):
    """A valid spec that no design was found to meet. The command line exits with status 1."""


class DesignWarning(UserWarning):
    """What an engineer should know before building. The command line prints it as a warning."""


def extra_needed(purpose: str, package: str, extra: str) -> str:
    """Say how to install an optional dependency."""
    return (
        f"{purpose} needs {package}, from the optional extra '{extra}'. Install it with "
        f"`pip install {package}`, or with `pip install '.[{extra}]'` in arraysynth's folder"
    )


class Missed(InfeasibleError):
    """With how far the best design's sidelobes were over their levels, for the remedies."""

    def __init__(self, message: str, over_db: float = 0.0) -> None:
        super().__init__(message)
        self.over_db = over_db


def unwind_on_termination() -> None:
    """Make SIGTERM raise SystemExit, so that partial files are removed."""
    with suppress(ValueError):  # only the main thread can handle signals
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
