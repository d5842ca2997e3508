"""The one way to write a file: under a temporary name, renamed when it is whole."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from geohydro._shared.errors import GeohydroError

PARTIAL_PREFIX = ".geohydro-partial-"


def check_output(path: Path, *, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    """Refuse an output that cannot or must not be written. Call it before any long work."""
    if path.is_dir():
        raise GeohydroError(f"{path} is a folder. Give the name of a file to write.")
    if path.exists():
        if any(source.exists() and path.samefile(source) for source in inputs):
            raise GeohydroError(f"{path} is also an input. Choose another name for the output.")
        if not overwrite:
            raise GeohydroError(f"{path} exists. Add --overwrite to replace it, or name another.")
        if not os.access(path, os.W_OK) or not path.stat().st_mode & 0o222:
            raise GeohydroError(f"{path} is read-only. Make it writable, or name another output.")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise GeohydroError(f"{path}: cannot write in {folder}. Choose another folder.")


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a scratch path to write, and move that file onto `path` if the block succeeds.

    The scratch file is alone in a hidden folder named `PARTIAL_PREFIX<process id>-…` beside
    `path`, so journals and side files go with it, and the rename stays on one file system.
    """
    folder = None
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        folder = tempfile.mkdtemp(prefix=f"{PARTIAL_PREFIX}{os.getpid()}-", dir=path.parent)
        scratch = Path(folder) / f"partial{path.suffix}"
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
    except OSError as error:
        raise GeohydroError(
            f"{path} could not be written: {error.strerror or error}. Check the free space, and"
            " close the file in any program that holds it. An earlier file is unchanged."
        ) from error
    finally:
        if folder is not None:
            shutil.rmtree(folder, ignore_errors=True)
