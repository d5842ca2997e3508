"""From the values that a DEM stores to heights in metres, with NaN for missing data."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyproj
from rasterio.io import DatasetReader
from rasterio.windows import Window

from geohydro._io.maps.raster import as_float32, read_band
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.text import figure

Z_UNITS = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937, "dm": 0.1, "cm": 0.01, "mm": 0.001}
_UNIT_NAMES = {  # searched for in this order
    "us-ft": r"us.*f(oo|ee)?t|f(oo|ee)?t.*us|survey",
    "ft": r"\b(ft|foot|feet)\b",
    "dm": r"\bdm\b|decimet",
    "cm": r"\bcm\b|centimet",
    "mm": r"\bmm\b|millimet",
    "m": r"\b(m|masl|met(er|re)s?)\b",
}
_SENTINELS = (-9999, -32768, -32767, 32767, 65535, -99999, 99999)
_LOWEST_M, _HIGHEST_M = -11_000, 8_900
_COLLAR_SHARE = 0.2


@dataclass(frozen=True)
class HeightReader:
    """Reads windows of one band as heights. `nodata` is the user's."""

    raster: DatasetReader
    band: int
    metres_per_unit: float
    nodata: float | None

    def read(self, window: Window) -> Floats:
        values = read_band(self.raster, self.band, window)
        low, high = _extremes(values)
        declared = self.raster.nodatavals[self.band - 1]
        if self.nodata is not None and declared is not None and -500 < declared < _HIGHEST_M:
            declared = None  # the user overrides only a mark that could be a height
        for mark in (declared, self.nodata, *_SENTINELS):
            if mark is not None and low <= as_float32(mark) <= high:
                np.putmask(values, values == as_float32(mark), np.nan)
                low, high = _extremes(values)
        if max(-low, high) > 1e8:
            np.putmask(values, np.abs(values) > 1e8, np.nan)
            low, high = _extremes(values)
        if low == -999 and not ((values > low) & (values < -900)).any():
            np.putmask(values, values == low, np.nan)
        scale = self.raster.scales[self.band - 1] * self.metres_per_unit
        offset = self.raster.offsets[self.band - 1] * self.metres_per_unit
        if (scale, offset) != (1, 0):
            values *= np.float32(scale)
            values += np.float32(offset)
        return values


def _extremes(values: Floats) -> tuple[float, float]:
    return float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))


def height_unit(
    path: str | Path, raster: DatasetReader, band: int, crs: pyproj.CRS | None, given: str | None
) -> float:
    """Metres in a stored height: from a vertical CRS or the band's unit, or else by assumption."""
    if given and given != "local" and (size := _vertical_unit(given)):
        return size
    stated = (raster.units[band - 1] or "").strip().lower().replace("_", " ")
    for unit, pattern in _UNIT_NAMES.items():
        if re.search(pattern, stated):
            return Z_UNITS[unit]
    if raster.crs and (size := _vertical_unit(raster.crs)):
        return size
    horizontal = crs.axis_info[0].unit_conversion_factor if crs and crs.is_projected else 1.0
    in_feet = abs(horizontal - Z_UNITS["ft"]) < 1e-3
    if in_feet or given or stated:
        unit, other = ("feet, like its CRS", "m") if in_feet else ("metres", "ft")
        warn(
            "z_unit_assumed",
            f"{path} gives no known unit for its heights, so they were taken as {unit}. If they"
            f" are not, slopes and travel times are wrong: add --z-unit {other}.",
        )
    return horizontal if in_feet else 1.0


def _vertical_unit(crs: object) -> float | None:
    axes = pyproj.CRS.from_user_input(crs).axis_info
    return next((axis.unit_conversion_factor for axis in axes if axis.direction == "up"), None)


def check_heights(path: str | Path, heights: Floats, stored_value: HeightReader) -> None:
    """Refuse heights that no land has, and warn of a collar of one value along the border."""
    low, high = _extremes(heights)
    if np.isnan(low):
        raise GeohydroError(f"{path} holds no heights: every cell read is nodata. Check --nodata.")
    if low < _LOWEST_M or high > _HIGHEST_M:
        raise GeohydroError(
            f"{path} has heights from {figure(low)} to {figure(high)} m, which no land has. Give"
            " their unit with --z-unit, or the value that marks missing data with --nodata."
        )
    border, inner = _ring(heights), _ring(heights[1:-1, 1:-1])
    for value in {low, high, 0.0} if low < high else ():
        share = (border == value).mean()
        # The foot of an even slope is one value too, but on one side only and one cell deep.
        if share > 0.6 or min(share, 2 * (inner == value).mean()) > _COLLAR_SHARE:
            raster, band = stored_value.raster, stored_value.band - 1
            stored = (value / stored_value.metres_per_unit - raster.offsets[band]) / raster.scales[
                band
            ]
            warn(
                "nodata_collar",
                f"{path}: {share:.0%} of its border has the one value {stored:.6g}, which was taken"
                f" as a real height. If it marks missing data or sea, add --nodata {stored:.6g}.",
            )


def _ring(heights: Floats) -> Floats:
    return np.concatenate([heights[0], heights[-1], heights[:, 0], heights[:, -1]])
