"""The codes by which the USGS says what a column or a row holds, in NWIS and in Water Data."""

import re

import numpy as np

from geohydro._io.tables.table import Table
from geohydro._shared.errors import GeohydroError
from geohydro._shared.units import UNITS, canonical_unit

# The unit of each parameter.
FLOW_UNITS = {"00060": "cfs", "30208": "m3/s"}
RAIN_UNITS = {"00045": "in"}
VALUE = "value"
_STATISTICS = ("00003", "00006", "00011")  # the mean, the sum, and an instant's value
_QUALIFIER_CODES = {
    "MAXDAILYMEAN": "1", "ESTIMATED": "2", "DAMFAILURE": "3", "LESSTHAN": "4",
    "UNKNOWNREGULATION": "5", "REGULATED": "6", "HISTORIC": "7", "GREATERTHAN": "8", "EVENT": "9",
    "URBAN": "C", "OPPORTUNISTIC": "O",
}  # fmt: skip


def coded_columns(table: Table, units: dict[str, str], what: str) -> list[tuple[Table, str, str]]:
    """The rows, the column and the unit of each series that has one of these parameters.

    NWIS has a column for each series, like `69928_00060_00003`. Water Data has one column of
    values, and gives each row's parameter beside it.
    """
    if table.find("parameter_code") and VALUE in table.columns:
        return [_rows_of_parameter(table, units, what)]
    name = re.compile(rf"(?:.*_)?x?({'|'.join(units)})(?:_(?:{'|'.join(_STATISTICS)}|mean|sum))?")
    found = filter(None, map(name.fullmatch, table.columns))
    return [(table, column[0], units[column[1]]) for column in found]


def peak_codes(text: str) -> set[str]:
    """A peak's qualification codes, from NWIS's `2,6,Bd` or Water Data's `ESTIMATED,REGULATED`."""
    coded = re.sub(r"[A-Za-z_]{4,}", lambda word: _QUALIFIER_CODES.get(word[0].upper(), ""), text)
    return set(re.findall(r"B[dm]|[\dA-Z]", coded))


def _rows_of_parameter(table: Table, units: dict[str, str], what: str) -> tuple[Table, str, str]:
    parameters = _codes(table, table.require("parameter_code"))
    code = next((code for code in units if code in parameters), None)
    if code is None:
        raise GeohydroError(
            f"{table.source} holds the USGS parameters {', '.join(np.unique(parameters))}, and no"
            f" {what}. Download parameter {next(iter(units))}."
        )
    table = table.select(parameters == code)
    if column := table.find("statistic_id"):
        statistics = _codes(table, column)
        wanted = next((s for s in (*_STATISTICS, "00000") if s in statistics), None)
        if wanted is None:
            raise table.error(0, column, "is no mean, sum or instant's value. Download one of them")
        table = table.select(statistics == wanted)
    if column := table.find("unit_of_measure"):
        stated = np.array([canonical_unit(text) for text in table.text(column, blanks=True)])
        known = [unit for sizes in UNITS.values() if units[code] in sizes for unit in sizes]
        wrong = (stated != units[code]) & np.isin(stated, known)
        table.refuse(wrong, column, f"is not the unit of parameter {code}. Download the file again")
    return table, VALUE, units[code]


def _codes(table: Table, column: str) -> np.ndarray:
    """Codes of five digits, with the zeros that a spreadsheet drops put back."""
    return np.array([text.zfill(5) for text in table.text(column, blanks=True)])
