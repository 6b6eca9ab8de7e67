"""Shaped antenna beams: Orchard-Elliott patterns sampled into Woodward-Lawson coefficients."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from arraysynth.errors import InfeasibleError, SpecError

if TYPE_CHECKING:
    from arraysynth.design import Design, Solution
    from arraysynth.formats.design_json import load
    from arraysynth.pipeline import synthesize
    from arraysynth.planar.design import PlanarDesign

__version__ = "1.0.0"
__all__ = [
    "Design",
    "InfeasibleError",
    "PlanarDesign",
    "Solution",
    "SpecError",
    "load",
    "synthesize",
]

# Loaded on first use, so that the command line can configure NumPy before importing it.
_HOMES = {
    "Design": "design",
    "PlanarDesign": "planar.design",
    "Solution": "design",
    "load": "formats.design_json",
    "synthesize": "pipeline",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'arraysynth' has no attribute {name!r}")
    return getattr(import_module(f"arraysynth.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
