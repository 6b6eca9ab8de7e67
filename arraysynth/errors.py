"""The two ways in which a run fails."""


class SpecError(ValueError):
    """Bad input: a spec, a data file or an argument. The command line exits with status 2."""


class InfeasibleError(RuntimeError):
    """A valid spec that no design was found to meet. The command line exits with status 1."""
