"""From the inputs of a batch to its DEMs and tables."""

import glob
import os
from collections.abc import Collection, Iterable
from pathlib import Path

from geohydro._io.maps.outlets import TABLE_SUFFIXES
from geohydro._io.results.schema import RASTERS
from geohydro._settings.fields import absolute
from geohydro._shared.errors import GeohydroError
from geohydro._shared.sources import existing_file, split_source

_DEM_SUFFIXES = (".tif", ".tiff", ".vrt", ".asc", ".img", ".bil", ".flt", ".hgt", ".dem", ".sdat")


def is_table(source: str) -> bool:
    return split_source(source)[0].suffix.lower() in TABLE_SUFFIXES


def expand(inputs: Iterable[str | os.PathLike[str]], other_inputs: Collection[str]) -> list[str]:
    """Each DEM and table once, as an absolute path, without the files that settings name."""
    sources = [source for given in inputs for source in _expand(absolute(given))]
    sources = [source for source in dict.fromkeys(sources) if source not in other_inputs]
    if not sources:
        raise GeohydroError("The batch has no DEM. Give rasters, a folder or a table of jobs.")
    return sources


def _expand(source: str) -> list[str]:
    if source.lower().endswith(".toml"):
        raise GeohydroError(f"{source} is a project file, not a DEM. Put --project before it.")
    path = split_source(source)[0]
    if os.path.isdir(path) and not _is_dem(path):  # noqa: PTH112 (it never raises)
        found = [str(file) for file in sorted(path.iterdir()) if _is_dem(file)]
        problem = f"{path} holds no DEM ({', '.join(_DEM_SUFFIXES)})"
    elif not os.path.exists(path) and any(mark in source for mark in "*?["):  # noqa: PTH110
        # The part that exists is taken as it is, even if a folder has brackets in its name.
        root = next((p for p in Path(source).parents if os.path.isdir(p)), Path())  # noqa: PTH112
        pattern = os.path.relpath(source, root)
        matches = [root / m for m in glob.glob(pattern, root_dir=root, recursive=True)]  # noqa: PTH207
        any_ending = source.endswith("*")
        found = [str(file) for file in sorted(matches) if not any_ending or _is_dem(file)]
        problem = f"{source} matches no DEM"
    else:
        existing_file(source)
        return [source]
    if not found:
        raise GeohydroError(f"{problem}. Check the path; dems/**/*.tif looks in subfolders too.")
    return found


def _is_dem(path: Path) -> bool:
    """By its name: not a side file, a hidden file, or a raster that a run wrote."""
    if path.is_dir():
        return (path / "hdr.adf").exists()  # an Arc/Info grid
    ours = any(
        path.name.endswith(ending) and Path(str(path).removesuffix(ending) + ".gpkg").exists()
        for ending in (f"_{name}.tif" for name in RASTERS)
    )
    return path.suffix.lower() in _DEM_SUFFIXES and not path.name.startswith(".") and not ours
