"""Refusing, before any work, a batch whose files would replace what they must not."""

from collections.abc import Sequence
from pathlib import Path

from geohydro._batch.jobs import Job
from geohydro._io.results.batch_summary import check_summary
from geohydro._settings import input_files
from geohydro._shared.atomic import check_output
from geohydro._shared.errors import GeohydroError
from geohydro._shared.sources import split_source


def check_outputs(jobs: Sequence[Job], index: Path | None, tables: Sequence[str]) -> None:
    folder, overwrite = jobs[0].output.parent, jobs[0].settings.overwrite
    if folder.is_file() or (folder.suffix.lower() == ".gpkg" and not folder.exists()):
        raise GeohydroError(f"{folder}: a batch writes to a folder. Give one, like -o results.")
    sources = {*tables, *(file for job in jobs for file in input_files(job.settings).values())}
    inputs = {split_source(source)[0].resolve() for source in sources}
    real_folder = folder.resolve()
    inside = [file for file in inputs if file.parent == real_folder]
    check_summary(folder, overwrite=overwrite, inputs=inside)
    for job in jobs if inside else ():
        for path in (job.output, *job.rasters_beside.values()):
            check_output(path, overwrite=True, inputs=inside)
    if index and any(str(job.settings.report).casefold() == str(index).casefold() for job in jobs):
        raise GeohydroError(f"--report {index} is also a job's report. Choose another name.")
