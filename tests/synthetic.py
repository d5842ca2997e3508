"""Small synthetic terrains and files for tests."""

import warnings

import geopandas as gpd
import numpy as np
import rasterio
from affine import Affine

import geohydro

UTM = "EPSG:32614"
WEST, NORTH, CELL = 500_000.0, 3_350_000.0, 10.0
# On its central meridian, where these grids lie, UTM shrinks lengths by this factor.
SCALE = 0.9996


def write_raster(path, values, *, cell=CELL, crs=UTM, transform=None, driver="GTiff", **options):
    """Write one band, or a stack of them, and return the path."""
    bands = np.asarray(values).reshape(-1, *np.shape(values)[-2:])
    extras = {name: options.pop(name) for name in ("units", "scales", "offsets") if name in options}
    transform = transform or Affine(cell, 0, WEST, 0, -cell, NORTH)
    count, height, width = bands.shape
    with rasterio.open(
        path, "w", driver, width, height, count, crs, transform, bands.dtype, **options
    ) as raster:
        raster.write(bands)
        for name, value in extras.items():
            setattr(raster, name, [value])
    return path


def write_shapes(path, shapes, *, crs=UTM, layer=None, **fields):
    gpd.GeoDataFrame(fields, geometry=list(shapes), crs=crs).to_file(path, layer=layer)
    return path


def at(row, column, cell=CELL):
    """The map coordinates of a cell's centre."""
    return WEST + (column + 0.5) * cell, NORTH - (row + 0.5) * cell


def valley(rows=60, columns=41, cell=CELL, fall=0.02, sides=0.1):
    """A V-shaped valley. All of it drains to the middle of its southern edge."""
    row, column = np.mgrid[:rows, :columns]
    return (100 + cell * (fall * (rows - 1 - row) + sides * abs(column - columns // 2))).astype(
        "f4"
    )


def plane(rows=50, columns=5, cell=CELL, slope=0.05):
    """A plane that falls to the south."""
    return (100 + cell * slope * np.mgrid[:rows, :columns][0][::-1]).astype("f4")


def hills(size=80, seed=1):
    """A valley with enough roughness for a branching network."""
    from scipy.ndimage import gaussian_filter

    bumps = gaussian_filter(np.random.default_rng(seed).normal(size=(size, size)), 2)
    return valley(size, size) + (bumps * 14).astype("f4")


def run(dem, **settings):
    """`geohydro.run`, leaving the warnings in the result."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", geohydro.GeohydroWarning)
        return geohydro.run(dem, **settings)


def codes(result):
    return set(result.warnings.code)


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path
