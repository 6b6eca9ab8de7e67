"""Plain text that reads the same on a terminal, in a pipe and in a log."""

import textwrap
from collections.abc import Iterable, Sequence

WIDTH = 80


def columns(rows: Sequence[Sequence[str]], left: Iterable[int] = (0,)) -> list[str]:
    """Align cells to the right, except in the columns named in `left`. Nothing is cut short."""
    count, flush_left = max(map(len, rows)), set(left)
    widths = [max(len(row[k]) for row in rows if k < len(row)) for k in range(count)]
    return [
        "  ".join(
            cell.ljust(widths[k]) if k in flush_left else cell.rjust(widths[k])
            for k, cell in enumerate(row)
        ).rstrip()
        for row in rows
    ]


def paragraphs(texts: Iterable[str]) -> list[str]:
    return [
        line
        for text in texts
        for line in textwrap.wrap(
            text, WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
    ]


def fixed(value: float | None, places: int, absent: str = "-") -> str:
    """A number with so many decimals, and never "-0.00"."""
    return absent if value is None else f"{value:z.{places}f}"


def sections(*parts: list[str]) -> list[str]:
    """Join groups of lines with a blank line between them."""
    return [line for part in parts if part for line in ("", *part)][1:]


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
