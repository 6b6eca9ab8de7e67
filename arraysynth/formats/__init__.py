"""The files that we write, and reading design.json back."""
