"""The attribute table of a raster, which says what its values mean."""

import tempfile
import warnings
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pyogrio
import rasterio.shutil
from pyogrio.errors import DataLayerError, DataSourceError
from rasterio.io import MemoryFile

from geohydro._io.maps.raster import open_raster
from geohydro._io.maps.tiles import file_beside, tiles_of
from geohydro._io.tables.table import column_name
from geohydro._shared.errors import GeohydroError

_VALUE_USAGE = "5"  # how GDAL marks the column that holds the raster's values
_DRAWING = ("count", "histogram", "red", "green", "blue", "alpha", "opacity", "oid", "objectid")


def raster_attributes(source: str) -> pd.DataFrame:
    """The fields that are more than counts and colours, indexed by value. Empty without a table."""
    tiles = tiles_of(source) or []
    if len(tiles) > 1:
        tables = []
        for tile in tiles:
            with rasterio.open(tile) as raster:
                tables.append(_table_of(raster))
    else:
        with open_raster(source) as raster:
            tables = [_table_of(raster)]
    table = pd.concat(tables).reset_index(names="#").drop_duplicates().set_index("#")
    if table.index.has_duplicates:
        value = table.index[table.index.duplicated()][0]
        raise GeohydroError(
            f"{source}: its attribute tables give the value {value:g} two meanings. Give one tile,"
            " or recode the tiles alike."
        )
    return table


def _table_of(raster: rasterio.DatasetReader) -> pd.DataFrame:
    table = _in_dbf(raster.name)
    table = _known_to_gdal(raster) if table is None else table
    value = next((name for name in table if column_name(name) == "value"), None)
    if value is not None:
        table = table.set_index(pd.to_numeric(table[value], errors="coerce").to_numpy())
    fields = [name for name in table if column_name(name) not in ("value", *_DRAWING)]
    filled = [name for name in fields if table[name].replace("", None).notna().any()]
    return table.loc[table.index.notna(), filled]


def _in_dbf(name: str) -> pd.DataFrame | None:
    """ArcGIS keeps the table beside the raster."""
    file = f"{Path(name).name}.vat.dbf"
    if (data := file_beside(name, file)) is None:
        return None
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        Path(folder, "table.dbf").write_bytes(data)  # since it may have come from a ZIP
        try:
            return pyogrio.read_dataframe(Path(folder, "table.dbf"), read_geometry=False)
        except (DataSourceError, DataLayerError):
            raise GeohydroError(
                f"The attribute table {file} cannot be read. Copy it again, or delete it."
            ) from None


def _known_to_gdal(raster: rasterio.DatasetReader) -> pd.DataFrame:
    """rasterio cannot read a table, but GDAL copies it into the text of a VRT."""
    with MemoryFile(ext=".vrt") as copy:
        rasterio.shutil.copy(raster, copy.name, driver="VRT")
        band = ElementTree.fromstring(copy.read().decode(errors="replace")).find("VRTRasterBand")
    assert band is not None
    if (table := band.find("GDALRasterAttributeTable")) is None:
        names = [name.text or "" for name in band.findall("CategoryNames/Category")]
        return pd.DataFrame({"name": names} if names else {})
    fields = [
        "value" if field.findtext("Usage") == _VALUE_USAGE else field.findtext("Name")
        for field in table.findall("FieldDefn")
    ]
    rows = [[cell.text or "" for cell in row] for row in table.findall("Row")]
    frame = pd.DataFrame(rows, columns=fields)
    # Without a column of values, the rows count them off.
    frame.index = float(table.get("Row0Min", 0)) + frame.index * float(table.get("BinSize", 1))
    return frame.loc[:, ~frame.columns.duplicated()]
