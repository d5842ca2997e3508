"""Outlets on 10¹⁰ cells: `python -m tests.benchmarks.large_dem [PART ...]`.

The mosaic takes 1 GB and a few minutes to make. GEOHYDRO_CULVERTS sets the number of real jobs.
"""

import os
import shutil
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path

import numpy as np
import psutil

import geohydro
from geohydro._batch.jobs import plan_jobs
from geohydro._batch.run import finished_batch
from tests.benchmarks import mosaic
from tests.benchmarks.measuring import OUTPUT, judge, main, medians, run_process, show

CULVERTS = int(os.environ.get("GEOHYDRO_CULVERTS", "10000"))
FLOOD = ["--curve-number", "75", "--storm", "type2:150mm", "--snap=20m", "--stream-threshold=1ha"]
FLOOD += ["--step=2min", "--rasters=none"]  # which keep 10,000 results to about 10 GB


def _basins_of(least_km2, most_km2):
    for point in mosaic.stream_points(least_km2, 1.5 * most_km2, 6000):
        found = geohydro.run(mosaic.state()["VRT"], outlet=tuple(point)).basins
        if least_km2 < found.area_km2[0] < most_km2:
            yield point, found


def basin():
    """Basins of about 3 km² in each form of the mosaic, against the same in a tight clip."""
    forms = mosaic.state()
    for (x, y), found in islice(_basins_of(2.6, 3.6), 2):
        flags = ["--curve-number", "75", "--outlet", f"{x},{y}"]
        clip = mosaic.clip(found.total_bounds)
        dems = {"tight clip": clip} | forms
        print(f" {found.area_km2[0]:.2f} km²")
        outlines = []

        def job(dem, flags=flags, outlines=outlines):
            figures = run_process(dem, *flags, rasters="gpkg")
            outlines.append(geohydro.open_result(OUTPUT).basins.area[0])
            return figures

        show(costs := medians({name: lambda dem=dem: job(dem) for name, dem in dems.items()}))
        judge("largest difference in cells", np.ptp(outlines), high=0.5)
        for form in forms:
            for what, ratio in zip(
                ("time", "memory"), costs[form] / costs["tight clip"], strict=True
            ):
                judge(f"{form}, times the {what}", ratio, high=1.5)
    with tempfile.TemporaryDirectory() as empty:
        show(
            {
                "folder, first run": run_process(
                    forms["folder"], *flags, rasters="gpkg", XDG_CACHE_HOME=empty
                )
            }
        )


def _table(folder, count):
    points = mosaic.stream_points(0.02, 0.2, 4000)
    chosen = points[np.random.default_rng(0).integers(len(points), size=count)]
    rows = "".join(f"{mosaic.state()['folder']},{x},{y}\n" for x, y in chosen)
    (folder / "culverts.csv").write_text(f"dem,x,y\n{rows}")
    return folder / "culverts.csv"


def _watched(command, workers_of):
    """Run a command, and sample its own memory and that of its largest worker, in MB."""
    start, samples = time.perf_counter(), []
    parent = psutil.Popen([sys.executable, *map(str, command)])
    while parent.poll() is None:
        with suppress(psutil.NoSuchProcess):
            sizes = [worker.memory_info().rss for worker in workers_of(parent)]
            samples.append((parent.memory_info().rss, max(sizes, default=0)))
        time.sleep(0.2)
    assert parent.returncode == 0
    return time.perf_counter() - start, np.array(samples) / 1e6


@contextmanager
def _dask():
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "memory_limit": "8GB"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        workers = [psutil.Process(nanny.pid) for nanny in cluster.workers.values()]
        yield cluster.scheduler_address, workers


def _batch_of_culverts(flags, workers_of):
    with tempfile.TemporaryDirectory() as scratch:
        table = _table(Path(scratch), CULVERTS)
        command = [
            "-m",
            "geohydro",
            "batch",
            table,
            "-o",
            f"{scratch}/out",
            *FLOOD,
            "--quiet",
            *flags,
        ]
        seconds, samples = _watched(command, workers_of)
        again_s, resuming = _watched(command, workers_of)
    busy = samples[samples[:, 1] > 0]
    _, early, _, late = (np.median(quarter, axis=0) for quarter in np.array_split(busy, 4))
    print(
        f"  {CULVERTS:,} jobs in {seconds:.0f} s, in the second quarter and the last:\n"
        f"  parent {early[0]:.0f} and {late[0]:.0f} MB, and at most {samples[:, 0].max():.0f} MB\n"
        f"  worker {early[1]:.0f} and {late[1]:.0f} MB, and at most {busy[:, 1].max():.0f} MB\n"
        f"  resuming {again_s:.0f} s, {resuming[:, 0].max():.0f} MB"
    )
    judge("the parent's memory in the last quarter over the second", late[0] / early[0], high=1.1)


def worker():
    """One process runs the same ten culverts five times, since memory follows a job's basin."""
    flood = {"curve_number": 75, "storm": "type2:150mm", "snap": "20m", "stream_threshold": "1ha"}
    points, sizes = mosaic.stream_points(0.02, 0.2, 4000)[:10], []
    for point in np.tile(points, (5, 1)):
        geohydro.run(
            mosaic.state()["folder"], outlet=tuple(point), output=OUTPUT, overwrite=True, **flood
        )
        sizes.append(psutil.Process().memory_info().rss / 1e6)
    rounds = np.median(np.reshape(sizes, (5, -1)), axis=1)
    print(f"  MB in each round: {rounds.round()}")
    judge("the last round over the second", rounds[-1] / rounds[1], high=1.1)


def local():
    """Culverts on the folder of tiles, with two local workers."""
    _batch_of_culverts(["--workers", "2"], lambda parent: parent.children())


def dask():
    """The same on two Dask workers."""
    with _dask() as (address, workers):
        _batch_of_culverts(["--scheduler", address], lambda _: workers)


def copy_ready_result(settings, progress):
    os.link(Path(settings.output).parent.with_name("ready.gpkg"), settings.output)


def stand_in_batch(table, scheduler):
    folder = Path(table).parent / "out"
    shutil.rmtree(folder, ignore_errors=True)
    jobs, _ = plan_jobs([table], folder, {"curve_number": 75, "storm": "type2:150mm"})
    quiet = {"progress": lambda *_: None, "on_failure": print}
    with finished_batch(
        jobs, copy_ready_result, workers=2, scheduler=scheduler or None, **quiet
    ) as tables:
        assert (tables["jobs"].status == "done").sum() == len(tables["basins"]) == len(jobs)


def parent():
    """The batch's own cost for 1,000 and 10,000 rows, with a ready result in place of each run."""
    script = (
        "import sys; from tests.benchmarks.large_dem import stand_in_batch as b; b(*sys.argv[1:])"
    )
    with tempfile.TemporaryDirectory() as scratch, _dask() as (address, _):
        outlet = tuple(mosaic.stream_points(0.02, 0.2, 4000)[0])
        flood = {"curve_number": 75, "storm": "type2:150mm"}
        geohydro.run(mosaic.state()["VRT"], outlet=outlet, output=f"{scratch}/ready.gpkg", **flood)
        peaks = {}
        for count, scheduler in ((1000, ""), (10_000, ""), (10_000, address)):
            seconds, samples = _watched(
                ["-c", script, _table(Path(scratch), count), scheduler], lambda _: []
            )
            peaks[count, scheduler] = peak = samples[:, 0].max()
            print(
                f"  {count:,} rows{' on Dask' * bool(scheduler)}: {seconds:.0f} s, {peak:.0f} MB",
                flush=True,
            )
    judge("ten times the rows, times the memory", peaks[10_000, ""] / peaks[1000, ""], high=1.25)


if __name__ == "__main__":
    main(basin, parent, worker, local, dask)
