"""The lines that open a report: what kind of beam, on what array."""

from arraysynth.design import Design


def title(design: Design) -> str:
    """The kind of beam, and the array."""
    text = heading(design)[0].partition(" (")[0]
    return text if text.startswith("csc") else text[0].upper() + text[1:]


def heading(design: Design) -> list[str]:
    spec = design.spec
    name = "Footprint" if spec.footprint else "Given weights"
    if spec.beam is not None:
        name = f"{'equiphase ' if design.mask.equiphase else ''}{spec.beam.shape} beam"
    how = design.method.title
    if design.optimized:
        how = "optimized within limits" if design.array.limits else "optimized as built"
    how = "" if spec.beam is None else f" ({'given weights' if design.given else how})"
    lines = [f"{name}: {_array(design)}{how}", design.mask.view.description]
    if spec.steer_u:
        lines.append(
            f"Steered by {spec.steer_u:+g} in u; the asked angles below are moved likewise."
        )
    if spec.footprint and (longitude := spec.footprint.satellite_longitude) is not None:
        lines.append(
            f"The array is geostationary at {abs(longitude):g} deg "
            f"{'west' if longitude < 0 else 'east'}, and faces nadir with x east "
            "and y north. Sidelobes and grating lobes count on the Earth's disc only."
        )
    return lines + _hardware(design)


def _array(design: Design) -> str:
    array, size = design.array, f"{' x '.join(map(str, design.array.shape))} elements"
    spacings = " by ".join(dict.fromkeys(f"{axis.spacing:.6g}" for axis in array.axes))
    if array.lattice is None and len(array.axes) > 1:
        return f"{size} at given positions"
    if array.lattice is None:
        return f"{size}, {spacings} wavelengths apart on average"
    size += " in a circle" if design.spec.array.outline == "circle" else ""
    kind = " on a triangular lattice" if array.lattice.triangular else ""
    return f"{size}, {spacings} wavelengths apart{kind}"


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
