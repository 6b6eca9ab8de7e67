"""The command line's entry point."""

import gc
import os


def main() -> None:
    # One BLAS thread starts sooner, suits `make -j` and `batch`, and gives the same bytes
    # whatever the load. It must be set before NumPy is imported.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Imports make many objects and no garbage. Searching them for it, as they come and again at
    # the exit, would take a tenth of a small design's run.
    gc.set_threshold(100_000)
    from arraysynth.cli.main import cli

    try:
        cli(prog_name="arraysynth")
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
