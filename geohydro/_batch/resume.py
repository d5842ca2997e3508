"""Which jobs need no worker: those whose result is up to date, and those that cannot start."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, lru_cache
from itertools import starmap
from pathlib import Path

from geohydro._batch.jobs import Job
from geohydro._batch.stamp import is_our_page, report_is_current
from geohydro._io.maps.tile_index import tile_index
from geohydro._io.results.batch_summary import JobRecord
from geohydro._io.results.checksums import checksums, checksums_of_parts, parts_in, stored_checksums
from geohydro._io.results.gpkg_read import read_run
from geohydro._io.results.ownership import is_our_raster, is_our_result
from geohydro._settings import input_files
from geohydro._settings.project import project_text
from geohydro._shared.atomic import check_output
from geohydro._shared.compute import thread_count
from geohydro._shared.errors import GeohydroError
from geohydro._shared.sources import existing_file
from geohydro._version import __version__
from geohydro.terrain import Bounds

_JOBS_AHEAD = 64  # whose checksums are worked on while an earlier job is settled
_MOSAICS_HELD = 16  # whose indexes of tiles are kept at one time


def settled(jobs: Sequence[Job]) -> Iterator[JobRecord | None]:
    """For each job in turn, its record, or None if it has to run."""
    threads = ThreadPoolExecutor(thread_count())  # for checksums alone; the rest holds the GIL

    @cache  # a map that all the jobs share is read once
    def sums_of(setting: str, source: str) -> Future[dict[str, str]]:
        return threads.submit(checksums, {setting: source})

    index_of = lru_cache(_MOSAICS_HELD)(tile_index)  # Making one looks at every tile on disk.

    def sums_of_parts(dem: str, parts: Sequence[Bounds]) -> dict[str, str]:
        return checksums_of_parts(dem, parts, index_of(dem))

    def present_sums(job: Job, stored: dict[str, str]) -> Iterator[Future[dict[str, str]]]:
        for setting, source in input_files(job.settings).items():
            if setting == "dem" and (parts := parts_in(stored)):
                yield threads.submit(sums_of_parts, source, parts)
            else:
                yield sums_of(setting, source)

    try:
        ahead: deque[tuple[Job, dict[str, str] | None, list[Future]]] = deque()
        for job in jobs:
            stored = _stored_sums(job)
            ahead.append((job, stored, list(present_sums(job, stored)) if stored else []))
            if len(ahead) > _JOBS_AHEAD:
                yield _settle(*ahead.popleft())
        yield from starmap(_settle, ahead)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def _settle(job: Job, stored: dict[str, str] | None, present: list[Future]) -> JobRecord | None:
    s = job.settings
    try:
        if stored == {key: value for sums in present for key, value in sums.result().items()}:
            return JobRecord(job.name, s.dem, "skipped")
        for source in input_files(s).values():
            existing_file(source)
        if not s.overwrite:
            _check_replaceable(job)
    except GeohydroError as error:
        return JobRecord(job.name, s.dem, "failed", str(error))
    return None


def _stored_sums(job: Job) -> dict[str, str] | None:
    """The checksums in the job's result, if that is complete and of this version and settings."""
    if job.settings.overwrite or not job.output.exists():
        return None
    try:
        run = read_run(job.output)
    except GeohydroError:
        return None
    s = job.settings
    if run.get("geohydro_version") != __version__:
        return None
    if run.get("settings") != project_text(s, defaults=True):
        return None
    rasters = run.get("raster_names", "").split() if s.rasters == "tif" else []
    if not all(job.rasters_beside[name].exists() for name in rasters):
        return None
    if s.report and not report_is_current(job):
        return None
    return stored_checksums(run) or None


def _check_replaceable(job: Job) -> None:
    """Only what geohydro wrote is replaced unasked."""
    if job.output.exists() and not is_our_result(job.output):
        check_output(job.output, overwrite=False)
    for name, raster in job.rasters_beside.items():
        if raster.exists() and not is_our_raster(raster, name):
            check_output(raster, overwrite=False)
    if report := job.settings.report:
        check_output(Path(report), overwrite=is_our_page(Path(report)))
