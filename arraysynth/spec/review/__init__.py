"""All that is wrong with a spec in one message, with the corrected spec where its meaning is clear.

The spec is read again and again. Each problem is mended or set aside, so that the next one shows.
"""

from collections.abc import Callable, Mapping
from typing import Any

from arraysynth.errors import SpecError
from arraysynth.spec.coerce import Unfit, Unknown
from arraysynth.spec.problem import Key, Origin, Problem
from arraysynth.spec.review.draft import Draft
from arraysynth.spec.review.mends import mended

_MOST_PROBLEMS = 20
_LONGEST_SPEC = 3000  # characters


def reviewed(data: Any, first: Problem, origin: Origin, read: Callable[[Any], object]) -> SpecError:
    """`read` raises a spec's first problem."""
    if not isinstance(data, Mapping):
        return origin.explain(first)
    draft = Draft(data)
    lines: list[str] = []
    aside: list[Key] = []
    problem: Problem | None = first
    while problem is not None and len(lines) < _MOST_PROBLEMS:
        if not any(_follows_from(problem, key) for key in aside):
            advice = mended(draft, problem)
            lines.append(str(origin.explain(_advised(draft, problem, advice))))
            if advice:
                problem = _next(draft, read)
                continue
        if not isinstance(problem, Unknown | Unfit) or not draft.remove(problem.key):
            break
        aside.append(problem.key)
        problem = _next(draft, read)
    lines = list(dict.fromkeys(lines))
    if len(lines) > 1:
        lines = [f"the spec has {len(lines)} problems:", *lines]
    if problem is None and not aside and len(draft.text) < _LONGEST_SPEC:
        lines += ["If that is what you meant, this is the corrected spec:", "", draft.text]
    return SpecError("\n".join(lines))


def _next(draft: Draft, read: Callable[[Any], object]) -> Problem | None:
    try:
        read(draft.data)
    except Problem as problem:
        return problem
    return None


def _follows_from(problem: Problem, aside: Key) -> bool:
    """A rule that is broken in the same section may be so only for want of the key set aside."""
    return not isinstance(problem, Unknown | Unfit) and (
        problem.key[:1] == aside[:1] or len(aside) == 1
    )


def _advised(draft: Draft, problem: Problem, advice: str | None) -> Problem:
    """The advice takes the place of all but the message's first sentence."""
    text = f"{str(problem).splitlines()[0].partition('. ')[0]}. {advice}" if advice else problem
    return Problem(draft.as_typed(problem.key), str(text))
