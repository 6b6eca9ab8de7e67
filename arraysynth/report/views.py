"""The report, warnings and text plot of a design of either kind."""

from typing import TYPE_CHECKING

from arraysynth.design import Design
from arraysynth.report import ascii_plot, summary
from arraysynth.report.layout import WIDTH

if TYPE_CHECKING:
    from arraysynth.planar.design import PlanarDesign


def report(design: "Design | PlanarDesign") -> list[str]:
    if isinstance(design, Design):
        return summary.report(design)
    from arraysynth.report import planar_summary

    return planar_summary.report(design)


def warnings(design: "Design | PlanarDesign") -> list[str]:
    if isinstance(design, Design):
        return summary.warnings(design)
    from arraysynth.report import planar_summary

    return planar_summary.warnings(design)


def text_plot(design: "Design | PlanarDesign", width: int = WIDTH) -> list[str]:
    if isinstance(design, Design):
        return ascii_plot.draw(design, width)
    from arraysynth.report import ascii_map

    return ascii_map.draw(design, width)
