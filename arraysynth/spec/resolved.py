"""A spec that has been read."""

from dataclasses import dataclass, field
from pathlib import Path

from arraysynth.core.coupling import Network
from arraysynth.spec.model import Spec
from arraysynth.spec.problem import Origin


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
    network: Network | None = None
