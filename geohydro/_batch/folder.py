"""One batch at a time in a folder, and nothing half-written left in it."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock

from geohydro._shared.atomic import PARTIAL_PREFIX
from geohydro._shared.errors import GeohydroError

LOCK = ".geohydro-batch.lock"


@contextmanager
def claimed(folder: Path) -> Iterator[Path]:
    """Hold the folder, and yield the claim: a hidden folder in it that lasts as long as the batch.

    The system frees the lock however its holder ends. A worker goes on only while it sees the
    claim, so one that outlives its batch, as on a cluster, cannot write over a later batch.
    """
    lock = filelock.FileLock(folder / LOCK, timeout=1)
    claim = folder / f"{PARTIAL_PREFIX}{os.getpid()}-batch-{uuid.uuid4().hex}"
    try:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
            _clear(folder)
            claim.mkdir()
        except filelock.Timeout:
            raise GeohydroError(
                f"Another batch is writing to {folder}. Wait for it, or choose another --output."
            ) from None
        except (OSError, NotImplementedError) as error:
            raise GeohydroError(
                f"{folder} cannot be used for the results: {getattr(error, 'strerror', error)}."
                " Choose another folder."
            ) from None
        yield claim
    finally:
        if lock.is_locked:
            _clear(folder)
            lock.release()


def _clear(folder: Path) -> None:
    # Claims go first, so that no worker starts another file behind the broom.
    for pattern in (f"{PARTIAL_PREFIX}*-batch-*", f"{PARTIAL_PREFIX}*"):
        for partial in folder.glob(pattern):
            shutil.rmtree(partial, ignore_errors=True)
