"""Masks by angle: a linear program on the pattern, then factorization into roots."""

from arraysynth.synthesis.convex.search import remedies, synthesize

__all__ = ["remedies", "synthesize"]
