"""design.json: all that any command needs to know about a design."""
