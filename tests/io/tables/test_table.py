import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from geohydro import GeohydroError, GeohydroWarning
from geohydro._io.tables import table_source
from geohydro._io.tables.table import TableOptions, read_table
from geohydro._io.tables.table_writer import write_csv, write_table, write_xlsx
from tests.io.files import text_file, workbook

EXPECTED = ["name", "time", "area", "x"]
CLEAN = "name,time,area_km2\nRío,2014-05-22 16:40,1234.5\n007,2014-06-01 00:00,0.25\n"


def read(path, **options):
    return read_table(path, expected=EXPECTED, options=TableOptions(**options))


def assert_clean(table):
    assert table.text("name") == ["Río", "007"]
    assert table.times("time").astype(str).tolist() == [
        "2014-05-22T16:40:00",
        "2014-06-01T00:00:00",
    ]
    assert table.quantity("area", unit="km2") == pytest.approx([1234.5, 0.25])


@pytest.mark.filterwarnings("ignore::geohydro.GeohydroWarning")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        "Area, by name\nSurveyed in May\n\n" + CLEAN.replace("\n", "\n,,\n") + "Source: county\n",
        "# a comment\n" + CLEAN + "name,time,area_km2\n# another\nTotal,,1234.75\n",
        "sep=;\nNAME;Time;Area (km²)\nRío;22.05.2014 16:40;1.234,5\n007;01.06.2014;0,25\n",
        ',Name , TIME,Area in ha,\n,Río,5/22/14 4:40 PM,"123,450.0",\n,007,6/1/14 12:00 AM,25,\n',
        "name,time,area\n,dd/mm/yyyy,km2\nRío,22/05/2014 16:40,1234.5\n007,31/05/2014 24:00,.25\n",
        "name|time|area\nRío|22-May-14 16:40|1 234,5 km2\n007|June 1st, 2014|25ha\n",
        "name  time  area_km2\nRío  2014-05-22T16:40Z  1.2345E+03\n007  41791  0.25\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    assert_clean(read(text_file(tmp_path, text, encoding)))


def test_a_workbook_gives_the_sheet_that_holds_the_table(tmp_path):
    rows = [
        ["Outlets"],
        [],
        [None, "Name", "Time", "Area (km²)"],
        [None, "Río", datetime.datetime(2014, 5, 22, 16, 40), 1234.5],
        [None, "007", datetime.date(2014, 6, 1), "0,25"],
    ]
    assert_clean(read(workbook(tmp_path, Notes=[["Read me"]], Data=rows)))
    path = workbook(tmp_path, Old=rows[:4], New=rows)
    assert_clean(read(f"{path}:new"))
    with pytest.raises(GeohydroError, match=r"several sheets: Old, New.*book.xlsx:Old"):
        read(path)
    with pytest.raises(GeohydroError, match=r"no sheet 'Nov'\. It has Old, New"):
        read(f"{path}:Nov")


@pytest.mark.parametrize(
    ("text", "options", "value"),
    [
        ('x\n"1,234"\n', {"decimal": "point"}, 1234),
        ('x\n"1,234"\n', {"decimal": "comma"}, 1.234),
        ("name;x\na;1.234\n", {"decimal": "comma"}, 1234),
        ("name;x\na;1.234\n", {"decimal": "point"}, 1.234),
    ],
)
def test_a_doubtful_decimal_mark_needs_its_flag(tmp_path, text, options, value):
    path = text_file(tmp_path, text)
    with pytest.raises(GeohydroError, match=r"row 2: x .1.234. could be .*--decimal"):
        read(path).numbers("x")
    assert read(path, **options).numbers("x") == [value]


def test_other_cells_settle_a_decimal_mark(tmp_path):
    assert read(text_file(tmp_path, "x;area\n1.234;0,5\n")).numbers("x") == [1234]
    assert read(text_file(tmp_path, "name,x\na,1.234\n")).numbers("x") == [1.234]
    assert read(workbook(tmp_path, Data=[["x", "area"], [1.234, "0,5"]])).numbers("x") == [1.234]


def test_a_doubtful_date_needs_its_flag(tmp_path):
    path = text_file(tmp_path, "time\n01/02/2024\n")
    with pytest.raises(GeohydroError, match=r"row 2: time '01/02/2024' .*--date-order"):
        read(path).times("time")
    assert read(path, date_order="day-first").times("time") == np.datetime64("2024-02-01")
    assert read(path, date_order="month-first").times("time") == np.datetime64("2024-01-02")


def test_an_assumed_code_page_is_reported_with_its_flag(tmp_path):
    path = text_file(tmp_path, "name\nВолга\n", "cp1251")
    with pytest.warns(GeohydroWarning, match="--encoding"):
        read(path).text("name")
    assert read(path, encoding="cp1251").text("name") == ["Волга"]


def test_columns_are_found_by_alias_and_converted_by_their_unit(tmp_path):
    text = (
        "Name,Area (sq mi),Elevation [ft],Flow (m³/s),SoilGroup,Paved %,share\na,1,10,,B,25%,25%\n"
    )
    table = read(text_file(tmp_path, text))
    assert table.find("hsg", "soil_group") == "soilgroup"
    assert table.quantity("area", unit="km2") == pytest.approx(2.589988)
    assert table.quantity("z", "elevation", unit="m") == pytest.approx(3.048)
    assert np.isnan(table.quantity("flow", unit="cfs", blanks=True))
    assert table.quantity("volume", unit="m3", required=False) is None
    assert (table.numbers("paved_percent"), table.numbers("share")) == (25, 0.25)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Title\n\nname,area_km2\na,1\nb,lots\n",
            "table.csv, row 5: area_km2 'lots' is not a number",
        ),
        ("name,area_km2\na,\n", r"row 2: area_km2 \(empty\)"),
        ("name,area_km2\na,inf\n", "'inf' is not a number"),
        ("name,area\na,5\n", "no known unit.*like area_km2"),
        ("name,size\na,5\n", "no column area_km2. Its columns are name, size"),
        ("name,area_km2\na,1,5\n", "row 2 has 3 values under 2"),
        ("area_km2,Area (km2)\n1,2\n", "two columns"),
        ("name,area_km2\n", "no rows"),
        ("1,2\n3,4\n", "no row of column names"),
        ("", "no row of column names"),
        ("name,area_km2\na\0,1\n", "line 2 holds a zero byte"),
        ("PK\x03\x04 cut off", "damaged"),
    ],
)
def test_a_bad_table_is_refused_with_its_place_and_cause(tmp_path, text, message):
    with pytest.raises(GeohydroError, match=message):
        read(text_file(tmp_path, text)).quantity("area", unit="km2")


def test_an_unclosed_quotation_mark_does_not_swallow_the_rows_below(tmp_path):
    with pytest.raises(GeohydroError, match="never closed"):
        read(text_file(tmp_path, 'x,name\n1,"Mill\n2,Oak\n3,Elm\n'))


def test_a_first_row_is_not_mistaken_for_units(tmp_path):
    assert read(text_file(tmp_path, "name,soil\nm,D\nb,C\n")).text("soil") == ["D", "C"]
    assert read(text_file(tmp_path, "name,area_ha\n-,ha\nb,3\n")).numbers("area_ha") == [3]


def test_too_many_rows_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(table_source, "MAX_TABLE_ROWS", 10)
    with pytest.raises(GeohydroError, match="may have 10 rows"):
        read(text_file(tmp_path, "x\n" + "1\n" * 11))


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_what_is_written_reads_back(tmp_path, name):
    names = ["=1+1", "-x", "@a", "#1 culvert", 'Río, "upper"\nreach', "NA"]
    write_table(pd.DataFrame({"name": names, "x": [-1.234, 2, 3, 4, 5, None]}), tmp_path / name)
    table = read(tmp_path / name)
    assert table.text("name") == names
    np.testing.assert_array_equal(table.numbers("x", blanks=True), [-1.234, 2, 3, 4, 5, np.nan])


def test_a_formula_is_written_as_text(tmp_path):
    frame = pd.DataFrame({"=a": ["=1+1"], "x": [-2.0]})
    write_csv(frame, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "'=a,x\n'=1+1,-2\n"
    write_xlsx({"one": frame, "a/b": frame}, tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["one", "a_b"]
    assert [(c.value, c.data_type) for c in book["one"][2]] == [("=1+1", "s"), (-2, "n")]
