"""A spec that has been read."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from arraysynth.core.coupling import Network
from arraysynth.core.embedded import Embedded
from arraysynth.core.numerics import Complexes, Reals
from arraysynth.errors import SpecError
from arraysynth.spec.model import Element, Spec
from arraysynth.spec.problem import Key, Origin, Problem
from arraysynth.text import beside


@dataclass
class Resolved:
    """A spec that stands on its own, and what was learnt on the way."""

    spec: Spec
    origin: Origin
    folder: Path
    """What the spec's paths are relative to."""
    inputs: list[Path] = field(default_factory=list)
    """Every file that was read."""
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """What was taken as it stands, but deserves a warning."""
    network: Network | None = None
    sphere_db: Reals | None = None
    element_file: Element | None = None
    """The spec's own keys for the file that gave `sphere_db`."""
    sphere_field: Complexes | None = None
    """With `sphere_db`, for elements that are turned: their polarization."""
    embedded: Embedded | None = None
    port_names: list[str] = field(default_factory=list)
    port_files: list[Path] = field(default_factory=list)
    """Both from HFSS's index, in the elements' order."""

    @contextmanager
    def reading(self, name: str, key: Key) -> Iterator[Path]:
        """Find a file beside the spec, and lay any error in it at the key that names it."""
        path = beside(self.folder, name)
        self.inputs.append(path)
        try:
            yield path
        except SpecError as error:
            raise Problem(key, str(error)) from None

    def with_notes(self, message: str) -> str:
        """A failure may lie in how a file was read, so say how each was."""
        return "\n".join([message, *self.notes, *(f"Note that {each}." for each in self.doubts)])
