"""Names of input files, which may pick a layer or sheet as `file.gpkg:layer`."""

import re
from pathlib import Path

from geohydro._shared.errors import GeohydroError, suggestion


def split_source(source: str | Path) -> tuple[Path, str | None]:
    """The file and the layer. A colon that belongs to the file's name or drive stays there."""
    file, colon, layer = str(source).rpartition(":")
    if colon and layer and len(file) > 1 and not _exists(Path(source)) and Path(file).suffix:
        return Path(file), layer
    return Path(source), None


def existing_file(source: str | Path) -> Path:
    path = split_source(source)[0]
    if re.search("[\ud800-\udfff]", str(path)):
        raise GeohydroError(f"{str(path)!a} is not a name in UTF-8, which GDAL needs. Rename it.")
    if not _exists(path):
        alike = [p.name for p in path.parent.glob("*") if p.suffix == path.suffix]
        raise GeohydroError(
            f"{path} does not exist.{suggestion(path.name, alike) or ' Check the path.'}"
        )
    return path


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False
