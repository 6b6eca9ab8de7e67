"""Masks by angle: a linear program on the pattern, then factorization into roots."""

from arraysynth.methods.convex.advice import remedies
from arraysynth.methods.convex.search import synthesize

__all__ = ["remedies", "synthesize"]
