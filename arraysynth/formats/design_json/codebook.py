"""A codebook, which is kept as its design.json has it. A beam becomes a `Design` on demand."""

from collections.abc import Iterator
from functools import cached_property
from os import PathLike
from typing import Any

import msgspec
import numpy as np

from arraysynth.core.numerics import Complexes, Integers, Reals, field_db, in_parts
from arraysynth.core.radiators import radiator
from arraysynth.design import Design
from arraysynth.formats.design_json.layout import FORMAT
from arraysynth.formats.design_json.read import (
    complex_values,
    load_attached,
    load_design,
    read_document,
    undamaged,
)
from arraysynth.spec.read import restored
from arraysynth.spec.resolved import index_of
from arraysynth.spec.to_array import Attached


class _Entry(msgspec.Struct):
    """What a beam has beside the keys of a single design."""

    name: str
    hardware: int
    """Which of the document's. There is one for each frequency."""
    metrics: dict[str, Any]
    warnings: list[str]
    mean_db: float
    """The excitations' mean power over the sphere."""
    scanned_to: float | list[float] | None = None


class Codebook:
    def __init__(self, data: dict[str, Any], source: str = "the codebook") -> None:
        self.data, self._source = data, source
        self.entries = msgspec.convert(data["beams"], list[_Entry])
        self.weights: Complexes = np.array(
            [complex_values(b, "excitations") for b in data["beams"]]
        )
        """The excitations, with a row for each beam."""
        self.metrics: dict[str, Any] = data["metrics"]
        self.warnings = msgspec.convert(data["warnings"], list[str])
        self._attached: dict[int, Attached] = {}
        self.first = self.design(0)

    def __len__(self) -> int:
        return len(self.entries)

    @cached_property
    def names(self) -> list[str]:
        return [entry.name for entry in self.entries]

    def pick(self, beam: str) -> Design:
        """By its number from 1, or its name."""
        return self.design(index_of(self.names, beam))

    def design(self, index: int) -> Design:
        with undamaged(self._source):
            number, own = self.entries[index].hardware, self.data["beams"][index]
            common = self.data["hardware"][number]
            data = common | own | {"spec": common["spec"] | own["spec"]}
            if number not in self._attached:
                self._attached[number] = load_attached(data, restored(data["spec"]))
            return load_design(data, self._attached[number])

    def designs(self) -> Iterator[Design]:
        return map(self.design, range(len(self)))

    def directivity_dbi(self, directions: Reals, beams: Integers | None = None) -> Reals:
        """With a row for each of these beams, or of all, toward each row of directions."""
        beams = np.arange(len(self)) if beams is None else beams
        level_dbi = np.empty((len(beams), len(directions)), np.float32)
        hardware = np.array([self.entries[k].hardware for k in beams])
        for number in set(hardware.tolist()):
            rows = np.flatnonzero(hardware == number)
            array, sets = self.design(beams[rows[0]]).array, self.weights[beams[rows]]
            for part in in_parts(len(directions), max(sets.shape)):
                fields = radiator(array, directions[part], np.complex64).radiate(sets)
                size = np.linalg.norm(fields, axis=0) * array.gain(directions[part])
                level_dbi[rows, part] = field_db(size)
        return level_dbi - np.array([[self.entries[k].mean_db] for k in beams])

    def best(self, directions: Reals, beams: Integers | None = None) -> tuple[Reals, Integers]:
        """The most directivity that any of these beams has in each direction, and which has it."""
        beams = np.arange(len(self)) if beams is None else beams
        parts = (
            self.directivity_dbi(directions[k], beams)
            for k in in_parts(len(directions), len(beams), 2**24)
        )
        tops, which = zip(*((part.max(axis=0), part.argmax(axis=0)) for part in parts), strict=True)
        return np.concatenate(tops), beams[np.concatenate(which)]


def read_stored(path: str | PathLike[str]) -> Design | Codebook:
    """From a design.json, or from the folder that holds it."""
    file, data = read_document(path)
    with undamaged(file):
        return load_design(data) if data["format"] == FORMAT else Codebook(data, str(file))
