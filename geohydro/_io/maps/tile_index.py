"""Which tile lies where, known without opening thousands of files for every run."""

import hashlib
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from geohydro._io.maps.tiles import file_on_disk, mosaic, tiles_of
from geohydro._shared.arrays import Floats
from geohydro._shared.atomic import atomic_path
from geohydro._shared.errors import GeohydroError
from geohydro._shared.sources import existing_file
from geohydro._version import __version__
from geohydro.terrain import Bounds

_FEWEST_REMEMBERED = 200  # Fewer tiles open in a moment.
_SIDE_ENDINGS = (".prj", ".tfw", ".wld", ".hdr", ".sgrd", ".aux.xml", ".msk")
_listed: ContextVar[dict[str, str | None]] = ContextVar("listed")


@contextmanager
def tiles_listed_once() -> Iterator[None]:
    """Within the block, a source keeps the tiles that it had when it was first opened.

    A run opens its maps several times, and looking over thousands of tiles is not free.
    """
    token = _listed.set({})
    try:
        yield
    finally:
        _listed.reset(token)


def joined_tiles(source: str | Path) -> str | None:
    """What GDAL opens for a source of tiles: its one tile, or the text of a VRT that joins them.

    It is None for a plain raster.
    """
    listed = _listed.get({})
    if str(source) not in listed:
        names = tiles_of(source)
        listed[str(source)] = None if names is None else _joined(source, names)
    return listed[str(source)]


def _joined(source: str | Path, names: Sequence[str]) -> str:
    """The mosaic of many tiles is kept in the user's cache, until any of them changes."""
    if len(names) == 1:
        return names[0]
    if len(names) < _FEWEST_REMEMBERED:
        return mosaic(source, names)
    return _kept_mosaic(str(source), tuple(names), _state_of(names))


@lru_cache(maxsize=4)
def _kept_mosaic(source: str, names: tuple[str, ...], state: str) -> str:
    with suppress(OSError, ValueError, RuntimeError):
        kept_state, _, text = _cache_file(source).read_text(encoding="utf-8").partition("\n")
        if kept_state == state:
            return text
    text = mosaic(source, names)
    with (
        suppress(OSError, RuntimeError, GeohydroError),
        atomic_path(_cache_file(source)) as scratch,
    ):
        scratch.write_text(f"{state}\n{text}", encoding="utf-8")
    return text


def _state_of(names: Sequence[str]) -> str:
    """It changes with the tiles' names, and with any file that a tile's header comes from."""
    files = {str(file_on_disk(name)) if name.startswith("/vsi") else name for name in names}
    folders, own = map(set, zip(*map(os.path.split, files), strict=True))
    facts: list[object] = [__version__, names]
    for folder in sorted(folders):
        for entry in sorted(os.scandir(folder or "."), key=lambda entry: entry.name):
            if entry.name in own or entry.name.lower().endswith(_SIDE_ENDINGS):
                found = entry.stat()
                facts.append((entry.path, found.st_size, found.st_mtime_ns, found.st_ctime_ns))
    return hashlib.sha256(ascii(facts).encode()).hexdigest()


def _cache_file(source: str) -> Path:
    usual = "Library/Caches" if sys.platform == "darwin" else ".cache"
    folder = (
        os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / usual
    )
    return Path(folder, "geohydro", "tiles", hashlib.sha256(source.encode()).hexdigest()[:32])


@dataclass(frozen=True)
class TileIndex:
    names: list[str]
    """As GDAL takes them."""
    bounds: Floats
    """A row of west, south, east and north for each."""

    def touching(self, parts: Sequence[Bounds]) -> list[str]:
        is_touched = np.zeros(len(self.names), np.bool_)
        for part in parts:
            overlaps = (self.bounds[:, :2] < part[2:]) & (self.bounds[:, 2:] > part[:2])
            is_touched |= overlaps.all(axis=1)
        return [self.names[i] for i in np.flatnonzero(is_touched)]


def tile_index(source: str | Path) -> TileIndex | None:
    """Of a folder, a list or a plain VRT of tiles. Any other source has none."""
    path = existing_file(source)
    if (joined := joined_tiles(source)) is not None:
        return _index_of(joined, path) if joined.startswith("<VRTDataset") else None
    with suppress(OSError, ValueError):
        if path.suffix.lower() == ".vrt":
            return _index_of(path.read_text(encoding="utf-8"), path.parent)
    return None


@lru_cache(maxsize=4)
def _index_of(vrt: str, folder: Path) -> TileIndex | None:
    names, boxes = [], []
    try:
        root = ElementTree.fromstring(vrt)
        x, width, _, y, turn, height = map(float, root.findtext("GeoTransform", "").split(","))
        for part in root.iterfind(".//SourceFilename/.."):
            file, box = part.find("SourceFilename"), part.find("DstRect")
            if file is None or box is None or not file.text:
                return None
            names.append(str(folder / file.text) if file.get("relativeToVRT") == "1" else file.text)
            boxes.append([float(box.attrib[key]) for key in ("xOff", "yOff", "xSize", "ySize")])
    except (ElementTree.ParseError, KeyError, ValueError):
        return None
    if turn or not names:
        return None
    corner, size = np.hsplit(np.array(boxes), 2)
    ends = np.array([corner, corner + size]) * (width, height) + (x, y)
    return TileIndex(names, np.hstack([ends.min(axis=0), ends.max(axis=0)]))
