"""Synthetic batches, and ways to disturb and compare them."""

import os
import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import psutil

from geohydro._batch.jobs import plan_jobs, shared_values
from geohydro._batch.run import finished_batch
from tests.synthetic import hills, run, write_raster

RAIN = {"curve_number": 78, "storm": "uniform:50mm/1h"}
RAIN_FLAGS = ["--curve-number", "78", "--storm", "uniform:50mm/1h"]


def write_dems(folder, count, size=40):
    folder.mkdir(parents=True, exist_ok=True)
    return [write_raster(folder / f"dem{i}.tif", hills(size, seed=i)) for i in range(count)]


def contents(path):
    """Every row and raster tile of a GeoPackage, which must be sound."""
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        names = [name for (name,) in db.execute("SELECT table_name FROM gpkg_contents")]
        kept = set(names) - {"layer_styles", "jobs"}  # these hold times
        return {name: db.execute(f"SELECT * FROM {name}").fetchall() for name in kept}


def folder_contents(folder):
    assert not list(folder.glob(".geohydro-partial-*"))
    return {path.name: contents(path) for path in folder.glob("*.gpkg")}


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


def mishap(settings, progress):
    """Stands in for `run`: logs each try beside the DEM, and ends as the DEM's name says."""
    dem = Path(settings.dem)
    log = dem.with_suffix(".tries")
    with log.open("a") as file:
        print(os.getpid(), settings.threads, os.environ.get("OPENBLAS_NUM_THREADS"), file=file)
    if dem.stem == "killed" or (dem.stem == "unlucky" and len(tries(dem)) == 1):
        psutil.Process().kill()
    if dem.stem == "greedy":
        raise MemoryError
    if dem.stem == "faulty":
        raise KeyError("oops")
    progress("Copying a ready result, which is quicker", 0.5)
    shutil.copy(dem.with_name("ready.gpkg"), settings.output)


def tries(dem):
    return [line.split() for line in dem.with_suffix(".tries").read_text().splitlines()]


def batch_of_mishaps(folder, names, *, workers=None, scheduler=None):
    """The jobs table of a batch whose work is `mishap`, by job."""
    dems = [write_raster(folder / f"{name}.tif", hills(40)) for name in names]
    run(dems[0], output=folder / "ready.gpkg")
    jobs, _ = plan_jobs(dems, folder / "out", shared_values(None, {}))
    ignore = {"progress": lambda *_: None, "on_failure": lambda _: None}
    with finished_batch(jobs, mishap, workers=workers, scheduler=scheduler, **ignore) as tables:
        return tables["jobs"].set_index("job")
