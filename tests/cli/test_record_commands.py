import json

import numpy as np
import pandas as pd
import pytest

from geohydro._io.series.idf import read_idf
from tests.docs_examples import check_page
from tests.io.files import text_file
from tests.records.published_peaks import CHICAGO_10_MIN_IN, MOOSE_CFS, ORESTIMBA_CFS


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder: the Moose River's peaks, and daily records with known maxima."""
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"year": range(1947, 2015), "peak_cfs": MOOSE_CFS}).to_csv(
        "peaks.csv", index=False
    )
    for name, column, base, maxima in (
        ("daily.csv", "discharge_cfs", 100.0, MOOSE_CFS),
        ("rain.csv", "rain_in", 0.0, CHICAGO_10_MIN_IN),
    ):
        days = pd.date_range("1947-01-01", f"{1946 + len(maxima)}-12-31")
        values = np.full(days.size, base)
        values[days.day_of_year == 100] = maxima
        pd.DataFrame({"date": days, column: values}).to_csv(name, index=False)
    return tmp_path


def run_json(cli, *arguments):
    result = cli(*arguments, "--json")
    assert result.status == 0, result.err
    return json.loads(result.out)


@pytest.mark.parametrize("page", ["frequency.md", "idf.md", "flows.md"])
def test_the_manuals_example_prints_what_it_shows(page, cli, tmp_path):
    check_page(page, cli, tmp_path)


@pytest.mark.parametrize("source", [["peaks.csv"], ["daily.csv", "--water-year-start", 1]])
def test_frequency_gives_eight_floods_in_the_files_unit(cli, folder, source):
    result = run_json(cli, "frequency", *source, "--distribution", "all")
    assert result["unit"] == "cfs"
    assert [fit["distribution"] for fit in result["fits"]] == [
        "normal",
        "lognormal",
        "gumbel",
        "lp3",
    ]
    lp3 = result["fits"][-1]
    assert [lp3["mean"], lp3["sd"], lp3["skew"]] == pytest.approx(
        [3.3286, 0.1403, 0.3966], abs=1e-4
    )
    floods = {row["return_period_yr"]: row["value"] for row in lp3["quantiles"]}
    assert list(floods) == [2, 5, 10, 25, 50, 100, 200, 500]
    assert floods[100] == pytest.approx(4957, abs=3)  # Bulletin 17C


def test_a_threshold_in_another_unit_censors_orestimbas_low_floods(cli, tmp_path):
    path = text_file(tmp_path, "peak_cfs\n" + "\n".join(map(str, ORESTIMBA_CFS)))
    result = run_json(
        cli, "frequency", path, "--low-outliers", "22.143m3/s", "--plot", tmp_path / "plot.svg"
    )
    assert result["fits"][0]["quantiles"][5]["value"] == pytest.approx(13820, abs=25)
    assert [warning["code"] for warning in result["warnings"]] == ["low_outliers"]
    assert "12 zeros not drawn" in (tmp_path / "plot.svg").read_text()


def test_a_partial_series_takes_every_flood_above_its_threshold(cli, folder):
    result = run_json(
        cli, "frequency", "daily.csv", "--partial-duration", "1500cfs", "--plot", "p.png"
    )
    assert [peak["value"] for peak in result["peaks"]] == [q for q in MOOSE_CFS if q >= 1500]


def test_quiet_centuries_lower_the_rare_floods(cli, folder):
    history = ["--historic-start", 1700, "--historic-threshold", "5000cfs"]
    result = run_json(cli, "frequency", "peaks.csv", *history, "-o", "floods.csv")
    assert 4000 < result["fits"][0]["quantiles"][5]["value"] < 4800
    assert pd.read_csv("floods.csv").value[5] == pytest.approx(
        result["fits"][0]["quantiles"][5]["value"]
    )


@pytest.mark.parametrize("name", ["idf.csv", "idf.xlsx"])
def test_idf_writes_a_table_that_is_read_back(cli, folder, name):
    assert cli("idf", "rain.csv", "-o", name, "--plot", "idf.png").status == 0
    depth_mm = read_idf(name).depth_mm(duration_s=86400, return_period_yr=50)
    assert depth_mm == pytest.approx(1.10859 * 25.4, abs=0.01)  # as in records/test_frequency.py
    assert (folder / "idf.png").read_bytes().startswith(b"\x89PNG")


def test_a_record_of_wet_days_needs_to_be_called_so(cli, folder):
    rain = pd.read_csv("rain.csv")
    rain[(rain.rain_in > 0) | rain.index.isin([0, len(rain) - 1])].to_csv("wet.csv", index=False)
    assert "--gaps dry" in cli("idf", "wet.csv").err
    whole, wet = run_json(cli, "idf", "rain.csv"), run_json(cli, "idf", "wet.csv", "--gaps", "dry")
    assert wet["depth_mm"] == whole["depth_mm"]


def test_rain_between_uneven_readings_can_be_spread(cli, tmp_path):
    rows = "".join(f"{y}-06-01,0\n{y}-06-04,{6 * (y - 1999)}\n" for y in range(2000, 2004))
    path = text_file(tmp_path, f"date,rain_mm\n2000-01-01,0\n{rows}2003-12-31,0\n")
    result = run_json(cli, "idf", path, "--gaps", "spread", "--durations", "1d,3d")
    assert np.allclose(result["annual_maximum_mm"], [[2, 4, 6, 8], [6, 12, 18, 24]])


def test_flows_sizes_a_reservoir_for_a_demand_that_varies_by_month(cli, tmp_path):
    rows = "".join(f"2021-{month:02},{'' if month == 5 else 10}\n" for month in range(1, 13))
    path = text_file(tmp_path, "date,flow_m3s\n" + rows)
    demand = ",".join(["50%", "13m3/s", "11m3/s", *["5m3/s"] * 9])
    outputs = ["--plot", tmp_path / "flows.pdf", "-o", tmp_path / "steps.csv"]
    result = run_json(cli, "flows", path, "--demand", demand, *outputs)
    storage = result["storage"]
    assert storage["storage_m3"] == pytest.approx((3 * 28 + 1 * 31) * 86400)
    assert (storage["first_step"], storage["last_step"]) == ("2021-02", "2021-03")
    assert (result["missing"], result["volume_m3"]) == (1, 10 * 365 * 86400)
    assert "flow_gap" in [warning["code"] for warning in result["warnings"]]
    assert pd.read_csv(tmp_path / "steps.csv").drawdown_m3.max() == storage["storage_m3"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("frequency nothing.csv", "does not exist"),
        ("frequency peaks.csv --distribution gev", "--distribution must be one of"),
        ("frequency peaks.csv --distribution gumbel --skew 1", "lp3 only"),
        ("frequency peaks.csv --regional-skew 0.4", "--regional-skew-mse"),
        ("frequency peaks.csv --low-outliers 500", "has no unit"),
        ("frequency peaks.csv --partial-duration 5cfs", "needs a daily record"),
        ("frequency peaks.csv --years 1800-1850", "outside the record"),
        ("frequency peaks.csv --years 1947-1948", "too short"),
        ("frequency peaks.csv --return-periods 1,10", "years above 1"),
        ("frequency peaks.csv --confidence 0.9", "like 90%"),
        ("frequency peaks.csv -o peaks.csv --overwrite", "also an input"),
        ("frequency peaks.csv --plot plot.bmp", ".png"),
        ("frequency daily.csv --partial-duration 1000m3/s", "no peak reaches"),
        ("idf rain.csv --durations 1h", "whole number"),
        ("idf rain.csv -o peaks.csv", "--overwrite"),
        ("flows daily.csv --demand 1000cfs", "no reservoir can meet it"),
        ("flows daily.csv --demand 2,5m3/s", "one flow like"),
    ],
)
def test_bad_input_is_one_message_and_status_2(cli, folder, arguments, message):
    result = cli(*arguments.split())
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err


def test_the_record_commands_take_a_column_with_its_unit_and_a_zone(cli, folder):
    for name, column in (("daily.csv", "discharge_cfs"), ("rain.csv", "rain_in")):
        (folder / name).write_text((folder / name).read_text().replace(column, "logger"))
    flags = ("--flow-column", "logger:cfs", "--time-zone", "UTC-5")
    read = run_json(cli, "flows", "daily.csv", *flags)["read"]
    assert (read["heading"], read["unit"], read["zone"]) == (
        "logger",
        "cfs",
        "UTC-05:00 (--time-zone)",
    )
    peaks = run_json(cli, "frequency", "daily.csv", *flags, "--water-year-start", 1)["peaks"]
    assert [peak["value"] for peak in peaks] == MOOSE_CFS
    read = run_json(cli, "idf", "rain.csv", "--rain-column", "logger:in")["read"]
    assert read["rain_mm"] == pytest.approx(25.4 * sum(CHICAGO_10_MIN_IN))
    assert "--rain-column" in cli("idf", "rain.csv").err
