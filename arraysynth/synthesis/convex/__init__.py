"""Masks by angle: a linear program on the pattern, then factorization into roots."""

from arraysynth.synthesis.convex.advice import remedies
from arraysynth.synthesis.convex.search import synthesize

__all__ = ["remedies", "synthesize"]
