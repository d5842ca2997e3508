"""The files behind an input, and their SHA-256."""

import hashlib
import json
import re
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from xml.etree import ElementTree

from affine import Affine
from rasterio.enums import MaskFlags
from rasterio.windows import subdivide

from geohydro._io.maps.raster import covering_window, reopen_raster
from geohydro._io.maps.soil_keys import table_beside
from geohydro._io.maps.tile_index import TileIndex, tile_index
from geohydro._io.maps.tiles import file_on_disk, tiles_in_list
from geohydro._shared.errors import GeohydroError
from geohydro._shared.sources import existing_file, listed_sources
from geohydro.terrain import Bounds, Grid

PARTS = "dem_parts"
_LARGE_BYTES = 200e6
_SETTLED_S = 5
_STRIP_ROWS = 512
_SIDE_SUFFIXES = {
    ".shp": (".dbf", ".shx", ".prj", ".cpg"),
    ".asc": (".prj",),
    ".tif": (".tfw", ".prj"),
    ".bil": (".hdr", ".prj"),
    ".flt": (".hdr", ".prj"),
}


def files_of(source: str | Path, seen: frozenset[Path] = frozenset()) -> list[Path]:
    """The file itself, then those read with it: a folder's, a shapefile's, a VRT's sources."""
    path = existing_file(source)
    if len(listed := listed_sources(source)) > 1:
        return list(dict.fromkeys(file for part in listed for file in files_of(part, seen)))
    if path.is_dir() or path.suffix.lower() == ".adf":
        folder = path if path.is_dir() else path.parent
        grids = sorted(folder.glob("*/*.adf"))  # a folder of tiles may hold Arc/Info grids
        return [*sorted(file for file in folder.iterdir() if file.is_file()), *grids]
    beside = [path.with_suffix(suffix) for suffix in _SIDE_SUFFIXES.get(path.suffix.lower(), ())]
    beside += [path.with_name(path.name + ending) for ending in (".msk", ".vat.dbf")]
    beside += _with_meaning(path.with_name(f"{path.name}.aux.xml"))
    files = [path, *(file for file in beside if file.is_file())]
    if path.suffix.lower() == ".vrt":
        seen |= {path.resolve()}
        for part in _vrt_sources(path):
            if part.exists() and part.resolve() not in seen:
                files += files_of(part, seen)
    for tile in tiles_in_list(path) or ():
        files += files_of(file_on_disk(tile))
    return list(dict.fromkeys(files))


def _with_meaning(side: Path) -> list[Path]:
    """GDAL's side file, if it holds an attribute table. Any GIS may add statistics to it."""
    with suppress(OSError):
        if re.search(b"<GDALRasterAttributeTable|<CategoryNames", side.read_bytes()):
            return [side]
    return []


def _vrt_sources(path: Path) -> list[Path]:
    try:
        elements = ElementTree.parse(path).iter()
    except (ElementTree.ParseError, OSError):
        return []  # the raster reader has the better message
    return [
        path.parent / e.text if e.get("relativeToVRT") == "1" else Path(e.text)
        for e in elements
        if e.tag in ("SourceFilename", "SourceDataset") and e.text
    ]


def checksums(sources: dict[str, str], dem_parts: Sequence[Bounds] | None = None) -> dict[str, str]:
    """`sha256:<setting>` for each input, and `sha256:<setting>:<file name>` for its other files.

    Of a DEM that was read only in `dem_parts`, they cover the tiles there, and come with `PARTS`.
    """
    sums: dict[str, str] = {}
    for setting, source in sources.items():
        if setting == "dem" and dem_parts is not None:
            sums |= checksums_of_parts(source, dem_parts, tile_index(source))
            continue
        table = table_beside(source) if setting.rpartition(".")[2] == "soils" else None
        sums |= _of_files(setting, source, files_of(source) + (files_of(table) if table else []))
    return sums


def stored_checksums(run: Mapping[str, str]) -> dict[str, str]:
    """What `checksums` put into a result's `run` table."""
    return {key: value for key, value in run.items() if key.startswith("sha256:") or key == PARTS}


def parts_in(sums: Mapping[str, str]) -> list[Bounds] | None:
    with suppress(KeyError, TypeError, ValueError):
        return [(float(w), float(s), float(e), float(n)) for w, s, e, n in json.loads(sums[PARTS])]
    return None


def checksums_of_parts(
    source: str, parts: Sequence[Bounds], index: TileIndex | None
) -> dict[str, str]:
    """Of a DEM that was read only in `parts`, with the `index` of its tiles if it has one.

    A large file would take longer to sum than the run, so its cells that were read stand in.
    """
    if index:
        tiles = [file_on_disk(name) for name in index.touching(parts)]
        files = [file for tile in tiles if tile.exists() for file in files_of(tile)]
        is_listing = (path := existing_file(source)).suffix.lower() == ".vrt"
        files = [path] * is_listing + files
    else:
        files = files_of(source)
    small = [file for file in files if file.stat().st_size <= _LARGE_BYTES]
    sums = _of_files("dem", source, small, are_shared=bool(index))
    if len(small) < len(files):
        sums["sha256:dem:cells read"] = _of_cells(source, parts)
    elif not index:
        return sums
    return sums | {PARTS: json.dumps(parts)}


def _of_cells(source: str, parts: Sequence[Bounds]) -> str:
    with reopen_raster(source) as raster:
        header = raster.transform, raster.shape, raster.crs and raster.crs.to_wkt()
        meaning = raster.nodatavals, raster.scales, raster.offsets, raster.units
        digest = hashlib.sha256(ascii([*map(str, header), *meaning]).encode())
        has_mask = MaskFlags.per_dataset in raster.mask_flag_enums[0]
        for west, south, east, north in parts:
            part = Grid(Affine(east - west, 0, west, 0, south - north, north), None, (1, 1))
            if (window := covering_window(raster, part)) is None:
                continue
            for strip in subdivide(window, _STRIP_ROWS, window.width):
                digest.update(raster.read(window=strip))
                digest.update(raster.read_masks(1, window=strip) if has_mask else b"")
    return digest.hexdigest()


def _of_files(
    setting: str, source: str, files: list[Path], *, are_shared: bool = False
) -> dict[str, str]:
    """Files that `are_shared` by the jobs of a batch are summed once, like large ones."""
    sums, first = {}, existing_file(source)
    for file in dict.fromkeys(files):
        key = f"sha256:{setting}" + ("" if file == first else f":{file.name}")
        while key in sums:  # tiles of one name, in different folders
            key += "+"
        try:
            found = file.stat()
            state = found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
            # A file's times are coarse, so one that has just changed may change again unseen.
            is_settled = time.time() - max(found.st_mtime, found.st_ctime) > _SETTLED_S
            is_kept = found.st_size > _LARGE_BYTES or (are_shared and is_settled)
            sums[key] = (_remembered if is_kept else _sha256)(file, state)
        except OSError as error:
            raise GeohydroError(f"{file} cannot be read: {error.strerror}.") from None
    return sums


def _sha256(file: Path, state: tuple[int, ...]) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


# The jobs of a batch share large maps. `state` is in the key, so a changed file is read again.
_remembered = lru_cache(maxsize=4096)(_sha256)
