"""Planar arrays: flat-topped footprints in (u, v)."""
