"""Measuring a pattern from its weights alone, whatever method made them."""
