"""Opening rasters, and sampling them on a grid of ours."""

import math
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pyproj
import rasterio
from rasterio.enums import MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader
from rasterio.warp import reproject
from rasterio.windows import Window as RasterWindow

from geohydro._io.maps.tile_index import joined_tiles
from geohydro._shared.arrays import Floats
from geohydro._shared.compute import thread_count
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.sources import existing_file, split_source
from geohydro.terrain import Grid, usable_crs

# The warper insists on a CRS. Giving both sides the same one leaves the coordinates alone.
SAME_CRS = "EPSG:3857"
_GDAL = {
    "GDAL_CACHEMAX": 2**25,  # The default would hold a second copy of the whole raster.
    "GDAL_READDIR_LIMIT_ON_OPEN": 100,  # Among more files, it is quicker to ask for side files.
}


@contextmanager
def open_raster(source: str | Path) -> Iterator[DatasetReader]:
    """Open a georeferenced raster. A failure to read it, in the block too, is a clear error."""
    with ExitStack() as stack:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            raster = stack.enter_context(reopen_raster(source))
        if raster.transform.is_identity:
            raise GeohydroError(
                f"{existing_file(source)} is not georeferenced, so its cells have no size or place."
                " Export it from your GIS as a GeoTIFF."
            )
        yield raster


@contextmanager
def reopen_raster(source: str | Path) -> Iterator[DatasetReader]:
    """For a raster that is known to open. It leaves Python's warnings alone, so any thread may."""
    path, layer = existing_file(source), split_source(source)[1]
    try:
        with rasterio.Env(**_GDAL), _open_source(source, path, layer) as raster:
            yield raster
    except RasterioError as error:
        raise GeohydroError(
            f"{path} cannot be read as a raster: {str(error.__cause__ or error).rstrip('.')}."
            " If it is cut off or damaged, copy it again; GeoTIFF is the safest format."
        ) from None


def _open_source(source: str | Path, path: Path, layer: str | None) -> DatasetReader:
    joined = joined_tiles(source)
    return _open(path, layer) if joined is None else rasterio.open(joined)


def _open(path: Path, layer: str | None) -> DatasetReader:
    raster = rasterio.open(path)
    layers = {name.rpartition(":")[2]: name for name in raster.subdatasets}
    if layer and not layers and raster.tags().get("IDENTIFIER") != layer:
        raster.close()
        raise GeohydroError(f"{path} holds one raster, and no '{layer}'. Drop :{layer}.")
    if raster.driver == "GTiff" and raster.compression and thread_count() > 1:
        raster.close()  # threads speed up unpacking, but slow down a plain copy
        return rasterio.open(path, num_threads=thread_count())
    if raster.count and (layer is None or not layers):
        return raster
    raster.close()
    if layer not in layers:
        raise GeohydroError(
            f"{path} holds the rasters {', '.join(layers) or '(none)'}."
            f" Name one, like {path.name}:{next(iter(layers), 'name')}."
        )
    return rasterio.open(layers[str(layer)])


def read_band(
    raster: DatasetReader,
    band: int,
    window: RasterWindow | None,
    shape: tuple[int, int] | None = None,
) -> Floats:
    """Stored values as float32, with NaN under a mask band. Nodata values are left as they are.

    With a `shape`, they are an even sample of the window.
    """
    values: Floats = raster.read(band, window=window, out_shape=shape, out_dtype=np.float32)
    if MaskFlags.per_dataset in raster.mask_flag_enums[band - 1]:
        values[raster.read_masks(band, window=window, out_shape=shape) == 0] = np.nan
    return values


def cells_across(source: str | Path, grid: Grid) -> float:
    """How many of a raster's cells fit along the side of one of the grid's."""
    with open_raster(source) as raster:
        west, south, east, north = grid.bounds_in(usable_crs(raster.crs))
        count = abs((east - west) * (north - south) / raster.transform.determinant)
    return math.sqrt(count / math.prod(grid.shape)) if math.isfinite(count) else 1.0


def sample_raster(source: str | Path, grid: Grid) -> Floats:
    """The value at the centre of each cell of the grid, or NaN. Values are never mixed."""
    with open_raster(source) as raster:
        if raster.count >= 3:
            raise GeohydroError(
                f"{source} has {raster.count} bands, like a picture. Give the single-band raster"
                " that holds the values, not a coloured rendering of it."
            )
        crs = usable_crs(raster.crs)
        if (crs is None) != (grid.crs is None):
            warn_crs_assumed(source, crs is None)
        same = crs is None or grid.crs is None or crs == grid.crs
        if turns := _turns(raster, grid, crs):
            values = np.full(grid.shape, np.nan, np.float32)
            for turn in turns:
                part = np.full(grid.shape, np.nan, np.float32)
                _warp(raster, part, grid.moved_east(turn), same)
                np.copyto(values, part, where=np.isnan(values))
        elif same and (window := aligned_window(raster, grid)):
            values = read_band(raster, 1, window)
            if raster.nodata is not None:
                values[values == as_float32(raster.nodata)] = np.nan
        else:
            values = np.full(grid.shape, np.nan, np.float32)
            _warp(raster, values, grid, same)
        if (raster.scales[0], raster.offsets[0]) != (1, 0):
            values = values * np.float32(raster.scales[0]) + np.float32(raster.offsets[0])
    return values


def _turns(raster: DatasetReader, grid: Grid, crs: pyproj.CRS | None) -> list[float]:
    """The moves in longitude that lay the grid on the raster, if either counts beyond 180°."""
    if not (crs and crs.is_geographic and grid.crs and grid.crs.is_geographic):
        return []
    (west, _, east, _), (left, right) = grid.bounds, sorted(raster.bounds[::2])
    turns = [turn for turn in (0.0, -360.0, 360.0) if west + turn < right and east + turn > left]
    return turns if any(turns) else []


def extent_text(source: str | Path) -> str:
    """Where a raster lies, for a message."""
    with open_raster(source) as raster:
        return bounds_text(Grid(raster.transform, usable_crs(raster.crs), raster.shape))


def bounds_text(grid: Grid) -> str:
    if grid.crs is None:
        return "x {0:.8g} to {2:.8g}, y {1:.8g} to {3:.8g}".format(*grid.bounds)
    degrees = grid.bounds_in(pyproj.CRS("EPSG:4326"))
    return "longitude {0:.3f} to {2:.3f}, latitude {1:.3f} to {3:.3f}".format(*degrees)


def _warp(raster: DatasetReader, values: Floats, grid: Grid, same_crs: bool) -> None:
    placing: dict[str, object]
    if raster.crs and not same_crs:
        source, placing = rasterio.band(raster, 1), {"dst_crs": grid.crs}
    else:
        window = covering_window(raster, grid)
        if window is None:
            return
        source = read_band(raster, 1, window)
        if raster.nodata is not None:
            source[source == as_float32(raster.nodata)] = np.nan
        placing = {"src_transform": raster.window_transform(window), "src_nodata": np.nan}
        placing |= {"src_crs": SAME_CRS, "dst_crs": SAME_CRS}
    reproject(source, values, dst_transform=grid.transform, dst_nodata=np.nan, **placing)


def as_float32(value: float) -> np.float32:
    with np.errstate(over="ignore"):
        return np.float32(value)


def covering_window(raster: DatasetReader, grid: Grid, margin: int = 0) -> RasterWindow | None:
    """The part of a raster, in the grid's CRS but perhaps rotated, that the grid covers."""
    west, south, east, north = grid.bounds
    t = ~raster.transform
    x, y = np.array([west, west, east, east]), np.array([south, north, south, north])
    columns, rows = t.a * x + t.b * y + t.c, t.d * x + t.e * y + t.f
    left, top = (max(math.floor(at.min() + 1e-6) - margin, 0) for at in (columns, rows))
    right = min(math.ceil(columns.max() - 1e-6) + margin, raster.width)
    bottom = min(math.ceil(rows.max() - 1e-6) + margin, raster.height)
    return (
        RasterWindow(left, top, right - left, bottom - top)
        if right > left and bottom > top
        else None
    )


def aligned_window(raster: DatasetReader, grid: Grid) -> RasterWindow | None:
    """The window whose cells are the grid's own, if there is one."""
    window = covering_window(raster, grid)
    if window is None or (window.height, window.width) != grid.shape:
        return None
    theirs, ours = raster.window_transform(window), grid.transform
    reach = np.array([grid.shape[1], grid.shape[0], 1] * 2)
    offset = np.abs(np.subtract(tuple(theirs)[:6], tuple(ours)[:6]) * reach)
    return window if offset.max() < 1e-3 * abs(ours.a) else None


def warn_crs_assumed(source: str | Path, source_lacks: bool) -> None:
    which = f"{source} has no CRS" if source_lacks else f"{source} has a CRS but the DEM has none"
    warn("crs_assumed", f"{which}, so the two were taken to share their coordinates.")
