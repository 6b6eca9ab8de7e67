"""The spec as typed data. Reading, validation and the JSON Schema all follow these classes."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from msgspec import Meta, Struct, field

from arraysynth.core.geometry import MAX_ELEMENTS, MAX_PLACED_ELEMENTS
from arraysynth.methods import METHODS
from arraysynth.solutions.metrics import METRIC_NAMES

MAX_POINTS = 20_000
LENGTH_PATTERN = r"^\s*[0-9.,eE+-]+\s*([uµμmcMC]?[mM]|[iI][nN]|[mM][iI][lL])\s*$"


def _number(unit: str, **limits: Any) -> Meta:
    return Meta(extra={"unit": unit}, **limits)


def _doc(text: str) -> Meta:
    return Meta(description=text)


Min = Literal["min"]
Count = Annotated[int, Meta(ge=2, le=MAX_ELEMENTS)]
Degrees = Annotated[float, _number("deg", ge=-360, le=360)]
Level = Annotated[float, _number("dB", ge=-120, le=120)]
Levels = Annotated[list[Level], Meta(max_length=MAX_ELEMENTS)]
Ripple = Annotated[float, _number("±dB", ge=0.001, le=6)]
Cosine = Annotated[float, Meta(ge=-2, le=2)]
Radius = Annotated[float, Meta(ge=0.001, le=1)]
Size = Annotated[float, _number("wavelengths", gt=0, le=1e9)]
Pair = tuple[Degrees, Degrees]
Length = Annotated[str, Meta(pattern=LENGTH_PATTERN, title="a length such as 15 mm")]
FilePath = Annotated[str, Meta(min_length=1, title="a file's path")]
Number = Annotated[int, Meta(ge=1, le=2**16)]
Numbers = Annotated[list[Number], Meta(max_length=MAX_ELEMENTS)]
Position = Annotated[float, _number("wavelengths", ge=-1e9, le=1e9)] | Length
Positions = Annotated[list[Position], Meta(min_length=2, max_length=MAX_ELEMENTS)]
Places = Annotated[
    list[Annotated[list[Position], Meta(min_length=2, max_length=3)]],
    Meta(min_length=3, max_length=MAX_PLACED_ELEMENTS),
]
Component = Annotated[float, Meta(ge=-1e9, le=1e9)]
Normals = Annotated[
    list[tuple[Component, Component, Component]], Meta(max_length=MAX_PLACED_ELEMENTS)
]
Points = Annotated[
    list[tuple[Degrees, Annotated[float, _number("dB", ge=-1000, le=1000)]]],
    Meta(min_length=2, max_length=MAX_POINTS),
]
Ring = Annotated[list[tuple[Degrees, Degrees]], Meta(min_length=3, max_length=MAX_POINTS)]
Rings = Annotated[list[Ring], Meta(min_length=1, max_length=5000)]
if TYPE_CHECKING:
    MetricName = str
    MethodName = str
else:
    MetricName, MethodName = Literal[METRIC_NAMES], Literal[tuple(METHODS)]


class Section(Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Array(Section, frozen=True, omit_defaults=True):
    """The elements: give elements with a spacing or a radius, or positions."""

    elements: Annotated[
        Count | Min | tuple[Count, Count],
        _doc("How many; [Nx, Ny] for a plane; [N, M] for M rings."),
    ] = 0
    spacing: Annotated[
        Size | Length | tuple[Size | Length, Size | Length],
        _doc("In wavelengths, or a length together with frequency; [dx, dy] for a plane."),
    ] = 0.0
    frequency: Annotated[
        Annotated[float, _number("Hz", gt=0, le=1e16)] | None, _doc("Such as 10 GHz.")
    ] = None
    positions: Annotated[
        Positions | Places | FilePath | None,
        _doc(
            "In wavelengths or lengths: along a line, [[x, y], ...], [[x, y, z], ...]; or a file."
        ),
    ] = None
    failed: Annotated[Numbers, _doc("The dead elements' numbers, from 1.")] = []
    subarrays: Annotated[
        Number | Numbers | None, _doc("How many neighbours share one weight, or a list of sizes.")
    ] = None
    bandwidth_percent: Annotated[
        Annotated[float, _number("%", ge=0, le=100)] | None,
        _doc("The whole width of the band over which the mask must hold."),
    ] = None
    lattice: Annotated[Literal["rectangular", "triangular"], _doc("Of a plane.")] = "rectangular"
    outline: Annotated[Literal["rectangle", "circle"], _doc("Of a plane.")] = "rectangle"

    normals: Annotated[Normals | None, _doc("[[x, y, z], ...]: the way each element faces.")] = None
    radius: Annotated[Size | Length | None, _doc("Of a ring round z, which faces outward.")] = None
    arc: Annotated[
        Annotated[float, _number("deg", gt=0, lt=360)] | None,
        _doc("From a ring's first element to its last, centred on x."),
    ] = None
    unit: Annotated[
        Literal["wavelengths", "m", "cm", "mm", "um", "in", "mil"], _doc("Of bare lengths.")
    ] = "wavelengths"
    wave_speed: Annotated[
        Annotated[float, _number("m/s", gt=0, le=3e8)] | None,
        _doc("Such as 343 m/s. Default: light's."),
    ] = None

    @property
    def is_line(self) -> bool:
        placed = isinstance(self.positions, list) and isinstance(self.positions[0], list)
        return not (placed or isinstance(self.elements, tuple) or self.radius)

    @property
    def is_spatial(self) -> bool:
        """Whether it is a ring, or has positions in three dimensions."""
        first = self.positions[0] if isinstance(self.positions, list) else None
        return bool(self.radius) or (isinstance(first, list) and len(first) == 3)

    @property
    def pitch(self) -> float:
        """Once resolved: the spacing along x, in wavelengths."""
        return float(self.spacing[0] if isinstance(self.spacing, tuple) else self.spacing)


class PatternFile(Section, frozen=True, omit_defaults=True):
    """One cut of a pattern file, and how its angles map to the array's."""

    file: Annotated[FilePath | None, _doc("A table, an MSI file or a far field.")] = None
    phi: Annotated[Degrees | None, _doc("The cut to take from a far field.")] = None
    cut: Annotated[
        Literal["vertical", "horizontal"] | None, _doc("An MSI cut; or horizontal, for theta = 90.")
    ] = None
    broadside: Annotated[Degrees | None, _doc("The file's angle that faces broadside.")] = None
    reverse: Annotated[bool | None, _doc("Whether the file's angle falls as u rises.")] = None
    column: Annotated[
        Annotated[int, Meta(ge=1)] | Annotated[str, Meta(min_length=1, title="a name")] | None,
        _doc("Which column, trace or pattern to take: a name, or a number from 1."),
    ] = None
    unit: Annotated[
        Literal["db", "loss-db", "field", "power"] | None, _doc("What the levels are.")
    ] = None
    angle_unit: Annotated[Literal["deg", "rad"] | None, _doc("What the angles are in.")] = None


class Element(PatternFile, frozen=True, omit_defaults=True):
    """An element pattern: give one of cos, file, table and embedded."""

    cos: Annotated[
        Annotated[float, Meta(ge=0, le=50)] | None,
        _doc("The field is this power of the cosine of the angle off broadside."),
    ] = None
    table: Annotated[Points | None, _doc("[[degrees, dB], ...].")] = None
    embedded: Annotated[
        FilePath | Annotated[list[FilePath], Meta(min_length=1, max_length=MAX_ELEMENTS)] | None,
        _doc("A complex far field for each port: a list of files, a glob, or one file."),
    ] = None
    phase_origin: Annotated[
        Literal["common", "element"] | None, _doc("Where the embedded fields' phases refer to.")
    ] = None


class Beam(Section, frozen=True, omit_defaults=True):
    """The main beam's shape and place."""

    shape: Literal["pencil", "flat", "csc2", "csc2cos", "table", "difference"]
    from_: Annotated[Degrees | None, _doc("One end of the sector.")] = field(
        default=None, name="from"
    )
    to: Annotated[Degrees | None, _doc("The other end of the sector.")] = None
    peak: Annotated[
        Degrees | Pair | None,
        _doc("Where the pattern's maximum lies; a pair for any array but a line."),
    ] = None
    center: Annotated[
        Degrees | None, _doc("The centre of a flat beam, or a difference's null.")
    ] = None
    filled_nulls: Annotated[
        Annotated[int, Meta(ge=0, le=MAX_ELEMENTS)] | None,
        _doc("How many roots leave the circle under the beam."),
    ] = None
    ripple_db: Annotated[Ripple | Min | None, _doc("Plus or minus, about the contour.")] = None
    horizon: Annotated[Degrees | None, _doc("Where a cosecant's elevation is zero.")] = None
    knee: Annotated[Degrees | None, _doc("A cosecant is level up to this angle.")] = None
    contour: Annotated[
        Points | FilePath | PatternFile | None, _doc("[[degrees, dB], ...], or a file.")
    ] = None
    phase: Annotated[Literal["complex", "real"], _doc("real: an equiphase pattern.")] = "complex"

    @property
    def placed_by(self) -> dict[str, float]:
        """The angles that place a line's beam, by key."""
        named = {"from": self.from_, "to": self.to, "peak": self.peak, "center": self.center}
        return {key: angle for key, angle in named.items() if isinstance(angle, int | float)}


class Zone(Section, frozen=True, omit_defaults=True):
    """Directions: give from and to, or around and within. They are pairs, except on a line."""

    from_: Annotated[Degrees | Pair | None, _doc("One corner of a box.")] = field(
        default=None, name="from"
    )
    to: Annotated[Degrees | Pair | None, _doc("The opposite corner.")] = None
    around: Annotated[Degrees | Pair | None, _doc("The centre of a cone.")] = None
    within: Annotated[
        Annotated[float, _number("deg", ge=0.001, le=180)] | None, _doc("The cone's half angle.")
    ] = None

    @property
    def placed_by(self) -> dict[str, float | tuple[float, float]]:
        named = {"from": self.from_, "to": self.to, "around": self.around}
        return {key: angles for key, angles in named.items() if angles is not None}

    @property
    def ends(self) -> tuple[float, float]:
        """On a line: its least and its greatest angle."""
        angles, reach = (
            [a for a in self.placed_by.values() if not isinstance(a, tuple)],
            self.within or 0,
        )
        return min(angles) - reach, max(angles) + reach


class Region(Zone, frozen=True, omit_defaults=True):
    """A ceiling over a zone: give from and to, or around and within."""

    level_db: Annotated[Level | None, _doc("Default: sidelobes.level_db.")] = None


class Sidelobes(Section, frozen=True, omit_defaults=True):
    """Levels in dB relative to the peak; 20 and -20 mean the same."""

    level_db: Annotated[Level | Min | None, _doc("Every lobe that is not listed.")] = None
    left: Annotated[Levels, _doc("Toward smaller angles, from the beam outward.")] = []
    right: Annotated[Levels, _doc("Toward larger angles, from the beam outward.")] = []
    regions: Annotated[list[Region], Meta(max_length=200, description="Ceilings by angle.")] = []
    transition: Annotated[
        Annotated[float, _number("deg", ge=0.001, le=180)] | None,
        _doc("How far outside the sector, or from a pencil's peak, level_db begins to hold."),
    ] = None
    envelope: Annotated[
        list[tuple[Annotated[float, _number("deg", ge=0, le=180)], Level]],
        Meta(max_length=50, description="A pencil's ceiling: [[degrees off the peak, dB], ...]."),
    ] = []
    nbar: Annotated[
        Annotated[int, Meta(ge=2, le=200)] | None, _doc("A line source's first unmoved zero.")
    ] = None


class Nulls(Section, frozen=True, omit_defaults=True):
    """Nulls to fill, with their levels from the beam outward, and nulls to place."""

    left: Levels = []
    right: Levels = []
    at: Annotated[
        list[Degrees | Pair], Meta(max_length=100, description="Where the pattern is zero.")
    ] = []


class Sampling(Section, frozen=True):
    """The grid of Woodward-Lawson beams."""

    offset: Annotated[
        float, Meta(ge=-100, le=100, description="In beam spacings; 0.5 for a Butler matrix.")
    ] = 0.0


class Coupling(Section, frozen=True):
    """Mutual coupling from a Touchstone file."""

    file: FilePath


class Limits(Section, frozen=True, omit_defaults=True):
    """What the hardware can deliver."""

    dynamic_range: Annotated[
        Annotated[float, _number("ratio", ge=1, le=1e6)] | Min | None,
        _doc("The most that max/min amplitude may be, such as 4 or 12 dB. 1 is phase only."),
    ] = None
    amplitudes: Annotated[
        Annotated[list[Annotated[float, Meta(ge=0, le=1e12)]], Meta(min_length=2)]
        | FilePath
        | None,
        _doc("Fixed amplitudes, as a list or a file. Only the phases are free."),
    ] = None
    phase_bits: Annotated[
        Annotated[int, Meta(ge=1, le=24)] | None, _doc("Of the phase shifters.")
    ] = None
    attenuator_step_db: Annotated[
        Annotated[float, _number("dB", ge=0.001, le=20)] | None, _doc("Of the attenuators.")
    ] = None
    beam_ports: Annotated[
        Annotated[int, Meta(ge=1, le=MAX_ELEMENTS)] | None,
        _doc("How many neighbouring beams are driven."),
    ] = None
    taper_loss_db: Annotated[
        Annotated[float, _number("dB", ge=0, le=100)] | None,
        _doc("The most taper efficiency, or white-noise gain, that a pencil may lose."),
    ] = None


class Ellipse(Section, frozen=True):
    """An ellipse in (u, v)."""

    radii: tuple[Radius, Radius]
    center: tuple[Cosine, Cosine] = (0.0, 0.0)


class Footprint(Section, frozen=True, omit_defaults=True):
    """A planar array's flat-topped beam: give one of ellipse and polygon."""

    ripple_db: Ripple
    guard: Annotated[Radius, _doc("How far from the edge, in (u, v), the sidelobes begin.")]
    ellipse: Ellipse | None = None
    polygon: Annotated[
        Ring | Rings | FilePath | None, _doc("[[u, v], ...], a list of those, or a file.")
    ] = None
    satellite_longitude: Annotated[
        Degrees | None, _doc("Degrees east. The polygon is then [[longitude, latitude], ...].")
    ] = None


class Spec(Section, frozen=True):
    """An arraysynth design spec."""

    array: Array
    angles: Annotated[
        Literal["axis", "broadside", "theta-phi", "panel", "horizon"],
        _doc(
            "For a line, axis (0 to 180 degrees from end-fire) or broadside (-90 to 90). Otherwise "
            "theta-phi, or [azimuth, elevation] with y up (panel) or z up (horizon)."
        ),
    ] = "axis"
    beam: Beam | None = None
    footprint: Footprint | None = None
    sidelobes: Sidelobes = field(default_factory=Sidelobes)
    nulls: Nulls = field(default_factory=Nulls)
    element: Literal["isotropic", "collinear-dipole"] | Element = "isotropic"
    coupling: Literal["dipoles"] | Coupling | None = None
    method: Annotated[
        MethodName | None, _doc("Default: convex for a mask, else orchard-elliott.")
    ] = None
    limits: Limits = field(default_factory=Limits)
    maximize: Annotated[
        Literal["margin", "directivity", "eirp"] | None, _doc("What a mask's spare room buys.")
    ] = None
    steer_u: Annotated[Cosine, _doc("Moves the array factor by this much in u.")] = 0.0
    sampling: Sampling = field(default_factory=Sampling)
    solution: Annotated[
        Annotated[int, Meta(ge=0)] | MetricName | None,
        _doc("A solution's id, or the metric to choose one by."),
    ] = None
    view: Annotated[Zone | None, _doc("Where the mask holds and the peak is sought.")] = None

    @property
    def limited(self) -> bool:
        """Whether the ideal design may not serve. The most EIRP bounds each amplitude by 1."""
        array = self.array
        built = array.positions or array.failed or array.subarrays or array.bandwidth_percent
        return (
            bool(built or self.embedded or self.sidelobes.envelope)
            or self.limits != Limits()
            or self.maximize == "eirp"
        )

    @property
    def embedded(self) -> bool:
        return isinstance(self.element, Element) and self.element.embedded is not None
