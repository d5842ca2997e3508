"""The files behind an input, and their SHA-256."""

import hashlib
import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from xml.etree import ElementTree

from geohydro._io.maps.soil_keys import table_beside
from geohydro._io.maps.tiles import file_on_disk, tiles_in_list
from geohydro._shared.errors import GeohydroError
from geohydro._shared.sources import existing_file, listed_sources

_LARGE_BYTES = 200e6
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


def checksums(sources: dict[str, str]) -> dict[str, str]:
    """`sha256:<setting>` for each input, and `sha256:<setting>:<file name>` for its other files."""
    sums = {}
    for setting, source in sources.items():
        table = table_beside(source) if setting.rpartition(".")[2] == "soils" else None
        for file in dict.fromkeys(files_of(source) + (files_of(table) if table else [])):
            key = f"sha256:{setting}"
            key += "" if file == existing_file(source) else f":{file.name}"
            while key in sums:  # tiles of one name, in different folders
                key += "+"
            try:
                found = file.stat()
                state = found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
                sums[key] = (_remembered if found.st_size > _LARGE_BYTES else _sha256)(file, state)
            except OSError as error:
                raise GeohydroError(f"{file} cannot be read: {error.strerror}.") from None
    return sums


def _sha256(file: Path, state: tuple[int, ...]) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


# The jobs of a batch share large maps. `state` is in the key, so a changed file is read again.
_remembered = lru_cache(maxsize=256)(_sha256)
