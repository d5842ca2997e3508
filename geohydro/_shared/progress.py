"""How a run tells its caller what it is doing."""

from collections.abc import Callable

Progress = Callable[
    [str, float], None
]  # the stage in words, and the share of the work that is done
COMPILING = "Compiling kernels; later runs will reuse them"
WRITING = "Writing the GeoPackage"


def unwatched(stage: str, share: float) -> None:
    """The progress of a run that nobody follows."""
