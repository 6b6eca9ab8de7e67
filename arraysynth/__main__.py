"""The command line's entry point."""

import os


def main() -> None:
    # One BLAS thread starts sooner, suits `make -j` and `batch`, and gives the same bytes
    # whatever the load. It must be set before NumPy is imported.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    from arraysynth.cli.main import cli

    cli(prog_name="arraysynth")


if __name__ == "__main__":
    main()
