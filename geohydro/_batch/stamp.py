"""A last line in a job's report that ties it to one result, so that a stale one is noticed."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from geohydro._batch.jobs import Job
from geohydro._io.results.gpkg_read import read_run


def stamp_report(job: Job) -> None:
    with Path(str(job.settings.report)).open("ab") as file:
        file.write(_stamp(job))


def report_is_current(job: Job) -> bool:
    stamp = _stamp(job)
    with suppress(OSError), Path(str(job.settings.report)).open("rb") as file:
        file.seek(-len(stamp), os.SEEK_END)
        return file.read() == stamp
    return False


def is_our_page(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return b'content="geohydro' in file.read(2000)
    return False


def _stamp(job: Job) -> bytes:
    facts = ascii([read_run(job.output), job.settings.units])
    return f"<!-- result {hashlib.sha256(facts.encode()).hexdigest()} -->\n".encode()
