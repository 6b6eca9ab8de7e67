"""The spec: its typed model, how it is read, and how it becomes an `Array` and a `Mask`."""
