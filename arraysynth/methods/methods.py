"""The table of methods, and running one with its result checked."""

from dataclasses import replace
from importlib import import_module
from typing import NamedTuple

from arraysynth.core.target import Target
from arraysynth.errors import InfeasibleError
from arraysynth.measurement.line import Measurement, measure
from arraysynth.measurement.verdict import MOST_OVERSHOOT_DB, faults, overshoot_db
from arraysynth.methods.candidate import Chooser, Source


class Method(NamedTuple):
    module: str
    """Imported when needed. It offers `synthesize(target, choose) -> Source`."""
    title: str
    exact: bool
    """Whether the array's own pattern must meet the target."""


METHODS = {
    "orchard-elliott": Method("polynomial", "Orchard-Elliott", exact=True),
    "woodward": Method("woodward", "classic Woodward-Lawson", exact=False),
    "line-source": Method("line_source", "sampled Orchard-Elliott line source", exact=False),
    "convex": Method("convex", "linear program on the mask", exact=True),
}


def run(name: str, target: Target, choose: Chooser = lambda family: 0) -> Source:
    """Synthesize by one method. A pattern that misses its target raises InfeasibleError."""
    module = import_module(f"arraysynth.methods.{METHODS[name].module}")
    return module.synthesize(target, choose)


def verify(name: str, target: Target, measured: Measurement) -> None:
    found = faults(target, measured) if METHODS[name].exact else []
    if found:
        raise InfeasibleError(f"the best pattern found misses the spec: {'; '.join(found)}")


def works(name: str, target: Target) -> Source | None:
    """The design, if a short search finds one that is worth recommending."""
    try:
        source = run(name, replace(target, persistent=False))
        measured = measure(source.target, source.family.excitations, source.family.roots)
        verify(name, source.target, measured)
    except InfeasibleError:
        return None
    return source if overshoot_db(target, measured) <= MOST_OVERSHOOT_DB else None
