"""Reading a DEM, however it is stored, as north-up heights in metres."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyproj
from affine import Affine
from rasterio.enums import ColorInterp, Resampling
from rasterio.io import DatasetReader
from rasterio.warp import reproject

from geohydro._io.maps.heights import (
    Z_UNITS,
    HeightReader,
    check_heights,
    height_unit,
    stated_scale,
)
from geohydro._io.maps.raster import SAME_CRS, covering_window, open_raster
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError, about, warn
from geohydro._shared.limits import MAX_CELLS
from geohydro.terrain import (
    MOST_DISTORTION,
    Bounds,
    Grid,
    Window,
    cells_in,
    measure_column,
    open_sides,
    usable_crs,
)

_STRIP_CELLS = 2**23
_MOST_ACROSS = 2**23  # A continent in cells of 1 m has fewer.


@dataclass(frozen=True)
class DemOptions:
    """The flags of the same names. `clip` is bounds in the DEM's CRS, or a file of polygons."""

    crs: str | None = None
    z_unit: str | None = None
    z_scale: float | None = None
    nodata: float | None = None
    band: int | None = None
    clip: Bounds | str | None = None
    resample_m: float | None = None


@dataclass(frozen=True)
class DemFile:
    """A DEM as its header describes it: the grid that it gives, and any polygons that clip it."""

    path: str | Path
    options: DemOptions
    grid: Grid
    outline: list | None


@dataclass(frozen=True)
class Dem:
    elevation_m: Floats
    grid: Grid
    metres_per_unit: float
    z_unit_given: bool = False


def open_dem(path: str | Path, options: DemOptions) -> DemFile:
    with open_raster(path) as raster:
        return DemFile(path, options, *_plan(path, raster, options))


def read_dem(file: DemFile) -> Dem:
    with dem_reader(file) as reader:
        return reader.dem(file.grid.window)


@dataclass(frozen=True)
class DemReader:
    """An open DEM. Its windows are those of the file's grid."""

    file: DemFile
    _values: HeightReader
    _windows_read: list[Window] = field(default_factory=list)

    @property
    def metres_per_unit(self) -> float:
        return self._values.metres_per_unit

    def parts_read(self) -> list[Bounds] | None:
        """The bounds of all that has been read, or None if that is the whole file.

        A part at the border goes a cell beyond it, since a tile that is added there would count.
        """
        grid, options = self.file.grid, self.file.options
        if grid.window in self._windows_read and options.clip is None:
            return None
        kept: list[Window] = []
        for window in sorted(self._windows_read, key=cells_in, reverse=True):
            if not any(_holds(larger, window) for larger in kept):
                kept.append(window)
        # Resampling draws on two more of the file's own cells on each side.
        margin = 2 * max(self._values.raster.res) if options.resample_m else 0.0
        parts = (grid.part(_past_border(window, grid.shape)).bounds for window in kept)
        return [(w - margin, s - margin, e + margin, n + margin) for w, s, e, n in parts]

    def dem(self, window: Window) -> Dem:
        """The window's heights, checked."""
        path, grid = self.file.path, self.file.grid.cut_out(window)
        if cells_in(window) > MAX_CELLS:
            raise _unroutable(path, grid)
        with about(path):
            _check_distortion(grid)
        heights = self.heights(window)
        check_heights(path, heights, self._values, open_sides(window, grid.whole.shape))
        return Dem(heights, grid, self.metres_per_unit, bool(self.file.options.z_unit))

    def heights(self, window: Window) -> Floats:
        self._windows_read.append(window)
        grid, read = self.file.grid.part(window), _north_up
        if self.file.options.resample_m:
            read = _resampled
        return self._clipped(read(self._values, grid), grid)

    def overview(self, window: Window, step: int) -> Dem:
        """About every `step`-th height, from the file's overviews if it has any.

        It is not among the parts read, since no result may rest on a sample.
        """
        part = self.file.grid.part(window)
        shape = max(part.shape[0] // step, 3), max(part.shape[1] // step, 3)
        t, (rows, columns) = part.transform, np.divide(part.shape, shape)
        grid = Grid(Affine(t.a * columns, 0, t.c, 0, t.e * rows, t.f), part.crs, shape)
        read = _resampled if _is_rotated(self._values.raster.transform) else _north_up
        heights = self._clipped(read(self._values, grid), grid)
        return Dem(heights, grid, self.metres_per_unit)

    def _clipped(self, heights: Floats, grid: Grid) -> Floats:
        if self.file.outline is not None:
            from geohydro._io.maps.vector import touched_cells

            heights[~touched_cells(self.file.outline, grid, all_touched=True)] = np.nan
        return heights


def _holds(outer: Window, inner: Window) -> bool:
    return all(a.start <= b.start and b.stop <= a.stop for a, b in zip(outer, inner, strict=True))


def _past_border(window: Window, shape: tuple[int, int]) -> Window:
    rows, columns = (
        slice(span.start - (span.start == 0), span.stop + (span.stop == size))
        for span, size in zip(window, shape, strict=True)
    )
    return rows, columns


@contextmanager
def dem_reader(file: DemFile) -> Iterator[DemReader]:
    path, options = file.path, file.options
    with open_raster(path) as raster:
        band = _height_band(path, raster, options.band)
        if options.z_unit:
            unit = Z_UNITS[options.z_unit]
        else:
            unit = height_unit(path, raster, band, file.grid.crs, options.crs)
        scale = options.z_scale or stated_scale(path, raster, band)
        yield DemReader(file, HeightReader(raster, band, unit, scale, options.nodata))


def _height_band(path: str | Path, raster: DatasetReader, band: int | None) -> int:
    if band is not None:
        if band > raster.count:
            raise GeohydroError(f"--band {band}: {path} has only {raster.count}.")
        return band
    values = [kind for kind in raster.colorinterp if kind != ColorInterp.alpha]
    if len(values) > 1 or values == [ColorInterp.palette]:
        raise GeohydroError(
            f"{path} has {f'{raster.count} bands' if len(values) > 1 else 'a colour table'}, like"
            " a picture or a hillshade, where a DEM has one band of heights. Give the DEM itself,"
            " or name the band that holds heights with --band."
        )
    if raster.dtypes[0] == "uint8":
        warn(
            "dem_8_bit",
            f"{path} stores only the values 0 to 255, as a hillshade does. If they really are"
            " heights, add --band 1 to say so.",
        )
    return 1


def _plan(path: str | Path, raster: DatasetReader, options: DemOptions) -> tuple[Grid, list | None]:
    """The grid to read onto, and the polygons to clip it to."""
    t = raster.transform
    corners = np.array([[0, 0, raster.width, raster.width], [0, raster.height, 0, raster.height]])
    x, y = np.array([[t.a, t.b], [t.d, t.e]]) @ corners + [[t.c], [t.f]]
    whole = (x.min(), y.min(), x.max(), y.max())
    crs = _place(path, raster, whole, options.crs)
    if _is_rotated(t):
        if not options.resample_m:
            raise GeohydroError(
                f"{path} is a rotated grid. Add --resample with a cell size, like --resample 10m,"
                " to turn it north-up."
            )
        t = Affine.scale(math.sqrt(abs(t.determinant)))
    width, height = abs(t.a), abs(t.e)
    if options.resample_m:
        middle = Affine(width, 0, x.mean(), 0, -height, y.mean())
        with about(path):
            width, height = _cell_size(middle, crs, options.resample_m)
    bounds, outline = _clip(path, options.clip, crs, whole)
    left, top = ((bounds[0] - whole[0]) / width, (whole[3] - bounds[3]) / height)
    right, bottom = ((bounds[2] - whole[0]) / width, (whole[3] - bounds[1]) / height)
    rows = slice(math.floor(top + 1e-6), math.ceil(bottom - 1e-6))
    columns = slice(math.floor(left + 1e-6), math.ceil(right - 1e-6))
    corner = Affine(width, 0, whole[0], 0, -height, whole[3])
    grid = Grid(corner, crs, (0, 0)).part((rows, columns))
    if min(grid.shape) < 3 or max(grid.shape) > _MOST_ACROSS:
        raise _unroutable(path, grid)
    return grid, outline


def _is_rotated(t: Affine) -> bool:
    return bool(max(abs(t.b / t.a), abs(t.d / t.e)) > 1e-9) if t.a and t.e else True


def _unroutable(path: str | Path, grid: Grid) -> GeohydroError:
    return GeohydroError(
        f"{path} gives {grid.shape[0]:,} × {grid.shape[1]:,} cells, but routing needs at least"
        f" 3 × 3 and at most {MAX_CELLS:,}. Change the DEM, --clip or --resample."
    )


def _place(
    path: str | Path, raster: DatasetReader, bounds: Bounds, given: str | None
) -> pyproj.CRS | None:
    if given == "local":
        return None
    crs = usable_crs(given or raster.crs)
    if given and crs is None:
        raise GeohydroError(
            f"--crs: '{given}' is not a map CRS. Give one like EPSG:32614, or `local` for metres."
        )
    west, south, east, north = bounds
    like_degrees = west >= -181 and east <= 361 and south >= -91 and north <= 91
    extent = f"x {west:.7g} to {east:.7g}, y {south:.7g} to {north:.7g}"
    if crs is None and like_degrees:
        raise GeohydroError(
            f"{path} has no usable CRS, and its coordinates ({extent}) could be degrees. Add --crs"
            " (EPSG:4326 for degrees, `local` for metres) and --z-unit m or --z-unit ft."
        )
    if crs is None:
        warn(
            "crs_assumed",
            f"{path} has no usable CRS, so its coordinates were taken as metres, and its heights"
            " too unless it or --z-unit says otherwise. Give the CRS with --crs.",
        )
    elif crs.is_geographic != like_degrees and (crs.is_geographic or max(raster.res) < 0.01):
        raise GeohydroError(
            f"{path}: its coordinates ({extent}) do not fit the CRS {crs.name}."
            " Give the right one with --crs."
        )
    return crs


def _cell_size(middle: Affine, crs: pyproj.CRS | None, size_m: float) -> tuple[float, float]:
    """The width and height, in map units, of a cell of `size_m` on the ground."""
    ground = measure_column(middle, crs, np.zeros(1), 0).step_m[0]
    sizes = size_m * middle.a / ground[0], size_m * -middle.e / ground[2]
    nominal = size_m / (crs.axis_info[0].unit_conversion_factor if crs else 1)
    return (nominal, nominal) if np.allclose(sizes, nominal, rtol=0.01) else sizes


def _clip(
    path: str | Path, clip: Bounds | str | None, crs: pyproj.CRS | None, whole: Bounds
) -> tuple[Bounds, list | None]:
    if clip is None:
        return whole, None
    outline = None
    if isinstance(clip, str):
        from geohydro._io.maps.vector import read_vector

        shapes = read_vector(clip, crs, ["Polygon"])
        if crs and crs.is_geographic:
            turns = round((whole[0] + whole[2] - shapes.total_bounds[::2].sum()) / 720)
            shapes = shapes.translate(360 * turns)
        clip, outline = tuple(shapes.total_bounds), list(shapes.geometry)
    (west, south), (east, north) = np.maximum(clip[:2], whole[:2]), np.minimum(clip[2:], whole[2:])
    if west >= east or south >= north:
        raise GeohydroError(
            f"--clip lies outside {path}, which covers {','.join(f'{at:.8g}' for at in whole)}."
            " Give bounds as west,south,east,north in the DEM's CRS."
        )
    return (west, south, east, north), outline


def _check_distortion(grid: Grid) -> None:
    """Cell sizes follow the rows. Say so where they also change along a row."""
    change = grid.whole.distortion(grid.window, grid.measured_column)
    if change > MOST_DISTORTION:
        warn(
            "crs_distortion",
            f"The DEM's CRS changes the size of cells by {change:.0%} from its middle to its sides,"
            " and areas may be off by as much. Use --clip, or reproject it to degrees.",
        )


def _north_up(reader: HeightReader, grid: Grid) -> Floats:
    t = reader.raster.transform
    heights = reader.read(covering_window(reader.raster, grid), grid.shape)
    return np.ascontiguousarray(heights[:: -1 if t.e > 0 else 1, :: -1 if t.a < 0 else 1])


def _resampled(reader: HeightReader, grid: Grid) -> Floats:
    """Strip by strip, so that missing data is known before averaging and memory stays small."""
    raster = reader.raster
    shrink = abs(grid.transform.determinant / raster.transform.determinant)
    heights = np.full(grid.shape, np.nan, np.float32)
    strip_rows = max(1, int(_STRIP_CELLS / (grid.shape[1] * max(shrink, 1))))
    for top in range(0, grid.shape[0], strip_rows):
        rows = slice(top, min(top + strip_rows, grid.shape[0]))
        strip = grid.part((rows, slice(0, grid.shape[1])))
        if window := covering_window(raster, strip, margin=2):
            reproject(
                reader.read(window),
                heights[rows],
                src_transform=raster.window_transform(window),
                dst_transform=strip.transform,
                src_crs=SAME_CRS,
                dst_crs=SAME_CRS,
                src_nodata=np.nan,
                dst_nodata=np.nan,
                resampling=Resampling.average if shrink > 1.5 else Resampling.bilinear,
            )
    return heights
