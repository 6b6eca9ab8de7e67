"""The lines that open a report: what kind of beam, on what array."""

from arraysynth.design import Design
from arraysynth.pipeline import method_of


def title(design: Design) -> str:
    """The kind of beam, and the array."""
    text = heading(design)[0].partition(" (")[0]
    return text if text.startswith("csc") else text[0].upper() + text[1:]


def heading(design: Design) -> list[str]:
    spec = design.spec
    if design.planar:
        return _plane(design) + _hardware(design)
    size = f"{design.array.shape[0]} elements, {spec.array.pitch:.6g} wavelengths apart"
    size += " on average" * bool(spec.array.positions)
    if spec.beam is None:
        lines = [f"Given weights: {size}"]
    else:
        title = method_of(spec).title
        if design.optimized:
            title = "optimized within limits" if design.array.limits else "optimized as built"
        title = "given weights" if design.given else title
        kind = f"{'equiphase ' * design.mask.equiphase}{spec.beam.shape}"
        lines = [f"{kind} beam: {size} ({title})"]
    lines.append(f"Angles: {design.mask.angles.description}")
    if spec.steer_u:
        lines.append(
            f"Steered by {spec.steer_u:+g} in u; the asked angles below are moved likewise."
        )
    return lines + _hardware(design)


def _hardware(design: Design) -> list[str]:
    spec, lines = design.spec, []
    if limits := _limits(design):
        lines.append(f"Limits{' on the incident waves' * design.array.couples}: {limits}")
    if built := _as_built(design):
        lines.append(f"As built: {built}")
    if spec.embedded:
        lines.append(
            "The excitations are the ports' drives. The ripple is that of the co-polar field, and "
            "the levels are those of the total."
        )
    elif design.array.element.cut_db is not None:
        lines.append("Levels are those of the total pattern: array factor times element.")
    return lines


def _limits(design: Design) -> str:
    limits = design.array.limits
    parts = {
        "phase only"
        if limits.dynamic_range == 1
        else "a dynamic range of {:.4g}": limits.dynamic_range,
        "fixed amplitudes": limits.amplitudes,
        "{} beam ports": limits.beam_ports,
        "phases of {} bits": limits.phase_bits,
        "steps of {:g} dB": limits.attenuator_step_db,
    }
    return ", ".join(text.format(value) for text, value in parts.items() if value)


def _as_built(design: Design) -> str:
    array, failed = design.array, ", ".join(map(str, design.spec.array.failed))
    parts = {
        "embedded patterns": design.spec.embedded,
        f"element{'s' * (len(array.failed) > 1)} {failed} failed": array.failed,
        f"{len(array.subarrays)} subarrays": array.subarrays,
        f"a band of {array.bandwidth_percent:g}%, whose worst levels and ripple are given": (
            array.bandwidth_percent
        ),
    }
    return "; ".join(text for text, used in parts.items() if used)


def _plane(design: Design) -> list[str]:
    spec, lattice = design.spec, design.plane.lattice
    size = f"{' x '.join(map(str, design.array.shape))} elements"
    if lattice is None:
        size += " at given positions"
    else:
        spacings = dict.fromkeys(f"{axis.spacing:.6g}" for axis in design.plane.axes)
        size += " in a circle" * (spec.array.outline == "circle")
        size += f", {' by '.join(spacings)} wavelengths apart"
        size += " on a triangular lattice" * lattice.triangular
    if spec.beam is not None:
        title = "optimized" if design.optimized else method_of(spec).title
        size += f" ({'given weights' if design.given else title})"
    kind = "Footprint" if spec.footprint else "pencil beam" if spec.beam else "Given weights"
    lines = [f"{kind}: {size}", "Directions: u and v are the direction cosines along x and y"]
    if spec.footprint and (longitude := spec.footprint.satellite_longitude) is not None:
        lines.append(
            f"The array is geostationary at {abs(longitude):g} deg "
            f"{'west' if longitude < 0 else 'east'}, and faces nadir with x east "
            "and y north. Sidelobes and grating lobes count on the Earth's disc only."
        )
    return lines
