"""Geometry, patterns, roots and measurement. Nothing here knows of specs or files."""
