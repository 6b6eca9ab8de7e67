"""Which limits go together, and with what."""

import numpy as np

from arraysynth.core.limits import MAX_LIMITED_ELEMENTS, MAX_LIMITED_WAVELENGTHS
from arraysynth.spec.model import Limits, Spec
from arraysynth.spec.problem import Problem, refuse


def check_limits(spec: Spec) -> None:
    limits, count = spec.limits, spec.array.elements
    if not spec.limited:
        return
    if isinstance(count, int) and (
        count > MAX_LIMITED_ELEMENTS or count * float(spec.array.spacing) > MAX_LIMITED_WAVELENGTHS
    ):
        raise Problem(
            "array.elements",
            f"a line within limits has at most {MAX_LIMITED_ELEMENTS} elements, over at most "
            f"{MAX_LIMITED_WAVELENGTHS} wavelengths",
        )
    others = (count, spec.sidelobes.level_db, spec.beam and spec.beam.ripple_db)
    if limits.dynamic_range == "min" and ("min" in others or spec.maximize):
        raise Problem("limits.dynamic_range", "only one key can be min, and none with maximize")
    if count == "min":
        fixing = {"limits.amplitudes": limits.amplitudes, "limits.beam_ports": limits.beam_ports}
        refuse(fixing, "this needs a number of elements, not min")
    if isinstance(count, int) and (limits.beam_ports or 0) > count:
        raise Problem("limits.beam_ports", f"{count} elements have only {count} beams")
    if isinstance(limits.amplitudes, list):
        _check_amplitudes(limits, np.array(limits.amplitudes), int(np.prod(np.array(count))))


def _check_amplitudes(limits: Limits, amplitudes: np.ndarray, count: int) -> None:
    key, on = "limits.amplitudes", amplitudes[amplitudes > 0]
    refuse({"limits.beam_ports": limits.beam_ports}, "a few beams cannot give fixed amplitudes")
    if len(amplitudes) != count or len(on) < 2:
        raise Problem(
            key, f"expected {count} amplitudes, two or more above 0, but found {len(amplitudes)}"
        )
    ratio = limits.dynamic_range
    if ratio == "min" or (ratio and on.max() / on.min() > ratio * (1 + 1e-12)):
        raise Problem(
            key, f"these fix the dynamic range at {on.max() / on.min():.6g}. Remove that key"
        )
    steps = 20 * np.log10(on / on.max()) / (limits.attenuator_step_db or np.inf)
    if np.abs(steps - np.rint(steps)).max() > 1e-10:
        raise Problem(key, "these do not lie on the attenuators' steps. Remove attenuator_step_db")
