"""Writing a result: one GeoPackage, and perhaps GeoTIFFs beside it, all or nothing."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from pyogrio.errors import DataLayerError, DataSourceError
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from rasterio.io import DatasetWriter
from rasterio.windows import Window

from geohydro._io.results.contents import Contents
from geohydro._io.results.gpkg_tables import VERSION, write_tables
from geohydro._io.results.schema import NO_DIRECTION, RASTERS, TABLES
from geohydro._shared.atomic import all_or_none, atomic_path, check_output
from geohydro._shared.compute import in_background, thread_count
from geohydro._shared.errors import GeohydroError
from geohydro.terrain import Grid

_NODATA = -99999.0
_GDAL = {"GDAL_CACHEMAX": 2**25, "OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"}
_SET_NODATA = (
    "UPDATE gpkg_2d_gridded_coverage_ancillary SET data_null = ? WHERE tile_matrix_set_name = ?"
)
_WRITE_ERRORS = (sqlite3.Error, RasterioError, CPLE_BaseError, DataSourceError, DataLayerError)


def raster_beside(path: Path, name: str) -> Path:
    return path.with_name(f"{path.stem}_{name}.tif")


def check_result_path(path: Path, rasters: str, *, overwrite: bool, inputs: Iterable[Path]) -> None:
    if path.suffix.lower() != ".gpkg" and not path.is_dir():
        raise GeohydroError(f"{path}: the name of a GeoPackage must end in .gpkg.")
    inputs = list(inputs)
    for file in [path, *(raster_beside(path, name) for name in RASTERS if rasters == "tif")]:
        check_output(file, overwrite=overwrite, inputs=inputs)


def write_result(
    contents: Contents, path: Path, rasters: str, meanwhile: Callable[[], object] = lambda: None
) -> None:
    """Call `check_result_path` first. `rasters` is `gpkg`, `tif` or `none`.

    `meanwhile` is called once. GDAL packs the rasters on another thread while it runs.
    """
    grid = contents.grid
    stored = contents.rasters if grid and rasters != "none" else {}
    run = contents.run | {
        "rasters": rasters if stored else "none",
        "raster_names": " ".join(stored),
    }
    tables = dict(contents.tables)
    tables["run"] = type(tables["run"])(run.items(), columns=["key", "value"])

    def add_rasters(scratch: Path) -> None:
        if grid and rasters == "gpkg":
            for name, make in stored.items():
                _add_coverage(scratch, name, make(), grid)

    with all_or_none():
        with atomic_geopackage(path) as scratch:
            with in_background(add_rasters, scratch):
                meanwhile()
            write_tables(scratch, tables, TABLES)
        if grid and rasters == "tif":
            for name, make in stored.items():
                write_geotiff(raster_beside(path, name), name, make(), grid)


@contextmanager
def atomic_geopackage(path: Path) -> Iterator[Path]:
    """`atomic_path` for a GeoPackage, which QGIS may have open with a write-ahead log."""
    # SQLite would replay the old file's log onto the new one.
    logs = [path.with_name(f"{path.name}-{kind}") for kind in ("wal", "shm", "journal")]
    with atomic_path(path, [*logs, path.with_name(f"{path.name}.aux.xml")]) as scratch:
        try:
            yield scratch
            if path.exists() and any(log.exists() for log in logs):
                _empty_log(path)
        except _WRITE_ERRORS as error:
            raise OSError(str(error).rstrip(".")) from error


def _empty_log(path: Path) -> None:
    with closing(sqlite3.connect(path, timeout=2)) as db:
        if db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
            raise OSError("another program is using it")


def write_geotiff(path: Path, name: str, values: np.ndarray, grid: Grid, unit: str = "") -> None:
    """A GIS would go on showing the earlier file's statistics and overviews, so they go too."""
    side_files = [path.with_name(path.name + ending) for ending in (".aux.xml", ".ovr")]
    with atomic_path(path, side_files) as scratch:
        scratch.write_bytes(_geotiff(name, values, grid, unit or RASTERS[name][1]))


def _geotiff(name: str, values: np.ndarray, grid: Grid, unit: str) -> bytes:
    """Built in memory, because GDAL does not report a disk that fills as the file is closed."""
    stored, nodata = _as_stored(values)
    options = {"compress": "deflate", "zlevel": 1, "tiled": True, "bigtiff": "if_safer"}
    options |= {"num_threads": thread_count(), "nodata": nodata}
    with rasterio.Env(**_GDAL), rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", **_profile(stored, grid), **options) as raster:
            raster.write(stored, 1)
            raster.descriptions, raster.units = (RASTERS[name][0],), (unit,)
        return bytes(memory.getbuffer())


def _add_coverage(path: Path, name: str, values: np.ndarray, grid: Grid) -> None:
    (description, unit), (sample, nodata) = RASTERS[name], _as_stored(values[:1, :1])
    options: dict[str, Any] = {"append_subdataset": True} if path.exists() else {"version": VERSION}
    options |= {"raster_table": name, "raster_identifier": name, "raster_description": description}
    options |= {"field_name": name, "quantity_definition": description, "uom": unit}
    # A small cache has tiles packed as they are written, and not on closing, which holds the GIL.
    with rasterio.Env(**_GDAL | {"GDAL_CACHEMAX": 2**20}):
        try:
            rasterio.open(path, "w", "GPKG", **_profile(sample, grid), **options).close()
        except (TypeError, ValueError) as error:  # how rasterio reports a header that fails
            raise OSError(f"the raster {name} could not be begun") from error
        # The GDAL of some rasterio wheels fails to record a coverage's nodata value.
        _execute(path, _SET_NODATA, nodata, name)
        with rasterio.open(path, "r+", driver="GPKG", table=name, zlevel=1) as raster:
            tiles = _write_tiles(raster, values)
    # GDAL 3.6 pools these optional figures over all of a file's rasters, which spoils QGIS's ramps.
    _execute(path, "UPDATE gpkg_2d_gridded_tile_ancillary SET min = NULL, max = NULL")
    # GDAL writes the last tiles as it closes the file, and keeps quiet if that fails.
    if _execute(path, f"SELECT count(*) FROM {name}")[0] < tiles:
        raise OSError(f"the raster {name} was cut short")


def _execute(path: Path, statement: str, *values: object) -> Any:
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute("PRAGMA synchronous = OFF")
        return db.execute(statement, values).fetchone()


def _write_tiles(raster: DatasetWriter, values: np.ndarray) -> int:
    """Write the tiles that hold data, and return their number.

    Neighbours in a row go together, since after each call this thread must wait for the GIL.
    """
    count, (height, width) = 0, raster.block_shapes[0]
    lefts = np.arange(0, raster.width, width)
    for top in range(0, raster.height, height):
        stored, nodata = _as_stored(values[top : top + height])
        holds_data = np.logical_or.reduceat((stored != nodata).any(axis=0), lefts)
        changes = np.flatnonzero(np.diff(holds_data, prepend=False, append=False))
        for left, right in width * changes.reshape(-1, 2):
            tiles = stored[:, left:right]
            raster.write(tiles, 1, window=Window(left, top, *tiles.shape[::-1]))
        count += int(holds_data.sum())
    return count


def _as_stored(values: np.ndarray) -> tuple[np.ndarray, float]:
    """A tile may hold neither NaN nor a negative integer."""
    if values.dtype.kind == "i":
        return values.astype(np.uint16), NO_DIRECTION % 2**16
    return np.where(np.isnan(values), np.float32(_NODATA), values), _NODATA


def _profile(values: np.ndarray, grid: Grid) -> dict[str, Any]:
    return {
        "height": grid.shape[0],
        "width": grid.shape[1],
        "count": 1,
        "dtype": values.dtype,
        "crs": grid.crs and grid.crs.to_wkt(),
        "transform": grid.transform,
    }
