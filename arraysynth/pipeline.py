"""The whole job: spec → target → pattern source → roots → chosen solution."""

from typing import TYPE_CHECKING

from arraysynth.design import Design
from arraysynth.errors import InfeasibleError, SpecError
from arraysynth.methods import methods
from arraysynth.methods.candidate import Source
from arraysynth.solutions.family import Family
from arraysynth.spec.model import Spec
from arraysynth.spec.problem import Problem
from arraysynth.spec.read import SpecSource, read_spec
from arraysynth.spec.resolve import Resolved
from arraysynth.spec.to_target import to_target, with_minimum

if TYPE_CHECKING:
    from arraysynth.planar.design import PlanarDesign
    from arraysynth.readers.weights import Weights


def synthesize(spec: SpecSource) -> "Design | PlanarDesign":
    """Design the array that a spec describes, given as a YAML file's path or as a mapping.

    Raises SpecError for bad input, and InfeasibleError for a spec that cannot be met.
    """
    return build(read_spec(spec))


def build(resolved: Resolved, *, advise: bool = True) -> "Design | PlanarDesign":
    """Design from a spec that has been read. With `advise`, a failure comes with remedies."""
    spec = resolved.spec
    if spec.footprint is not None:
        from arraysynth.methods.footprint import synthesize_footprint

        return synthesize_footprint(spec)
    assert spec.method is not None
    target = to_target(spec)

    def choose(family: Family) -> int:
        return _chosen(_assemble(resolved, Source(target, family)), resolved).solution_id

    try:
        source = methods.run(spec.method, target, choose)
        design = _assemble(resolved, source)
        if source.aperture is None:  # a sampled aperture has already made its choice
            design = _chosen(design, resolved)
        methods.verify(spec.method, design.target, design.measured)
    except InfeasibleError as failure:
        if not advise:
            raise
        from arraysynth.methods.remedies import remedies

        raise InfeasibleError(_explained(failure, remedies(spec.method, target))) from None
    return design


def analyze(spec: Spec, weights: "Weights", tolerance: float | None) -> Design:
    """Treat given excitations as a design. They stay the chosen solution."""
    from arraysynth.methods.given import from_weights

    source = from_weights(to_target(spec), weights.values, weights.errors, tolerance)
    return Design(spec, source.target, source.family, (weights.note, *filter(None, source.notes)))


def _assemble(resolved: Resolved, source: Source) -> Design:
    spec, found = with_minimum(resolved.spec, source.target)
    network = resolved.network
    if spec.coupling == "dipoles":
        from arraysynth.core.coupling import dipoles

        network = dipoles(source.target.array)
    notes = (*resolved.notes, *found, *source.notes)
    return Design(spec, source.target, source.family, notes, network, source.aperture)


def _chosen(design: Design, resolved: Resolved) -> Design:
    wanted = design.spec.solution
    try:
        return design.with_solution(wanted if isinstance(wanted, int) else design.ranking().ids[0])
    except SpecError as error:
        raise resolved.origin.explain(Problem("solution", str(error))) from None


def _explained(failure: InfeasibleError, remedies: list[str]) -> str:
    if not remedies:
        return f"{failure}.\nNo single change that was tried mends it; several together may."
    return "\n".join(
        [f"{failure}.", "Each of these changes has been tried:", *(f"  - {r}" for r in remedies)]
    )
