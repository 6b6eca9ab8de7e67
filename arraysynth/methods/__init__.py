"""The sources of a pattern. Each turns a `Target` into a `Source`."""
