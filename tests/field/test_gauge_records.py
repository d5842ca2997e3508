import json

import pytest

from geohydro._io.series.idf import read_idf
from geohydro._io.series.series import read_flow, read_rain


def test_presque_isle_river_matches_peakfq(cli, field_data):
    # PeakFQ 7.1 on gauge 04031500, with the station skew.
    result = cli("frequency", field_data / "gauges/04031500_peaks.watstore", "--json")
    (fit,) = json.loads(result.out)["fits"]
    assert [fit["mean"], fit["sd"], fit["skew"]] == pytest.approx([3.0817, 0.1851, 0.144], abs=5e-4)
    floods = {row["return_period_yr"]: row["value"] for row in fit["quantiles"]}
    assert [floods[2], floods[10], floods[100]] == pytest.approx([1195, 2097, 3403], rel=0.001)


def test_presque_isle_rivers_limits_match_peakfqs(cli, field_data):
    path = field_data / "gauges/04031500_peaks.watstore"
    result = cli("frequency", path, "--return-periods", "2,10,100", "--confidence", "95%", "--json")
    (fit,) = json.loads(result.out)["fits"]
    limits = [row[side] for row in fit["quantiles"] for side in ("lower", "upper")]
    assert limits == pytest.approx([1029, 1389, 1770, 2743, 2624, 6847], rel=0.002)
    assert fit["station_skew_mse"] == pytest.approx(0.1439, abs=1e-4)


def test_water_datas_peaks_give_the_curve_of_the_same_gauges_rdb_file(cli, field_data):
    new, old = (
        json.loads(cli("frequency", field_data / name, "--historic-start", "1936", "--json").out)
        for name in ("faults/series/wd_peaks_01542500.csv", "gauges/01542500_peaks.rdb")
    )
    assert (new["fits"], new["peaks"]) == (old["fits"], old["peaks"])
    assert [w["code"] for w in new["warnings"]] == [w["code"] for w in old["warnings"]]


@pytest.mark.parametrize(
    ("name", "used", "left_out"),
    [
        ("01542500_peaks.rdb", 17, "1936: historic"),
        ("01594440_peaks.rdb", 20, ""),
        ("04031500_peaks.watstore", 38, ""),
        ("06813500_peaks.rdb", 4, "1881: no discharge"),
        ("03335000_daily.rdb", 64, "1954, 2015, 2020"),
    ],
)
def test_every_year_of_a_usgs_file_is_used_or_named(cli, field_data, name, used, left_out):
    result = cli("frequency", field_data / "gauges" / name, "--distribution", "all", "--json")
    assert len(json.loads(result.out)["peaks"]) == used
    assert left_out in result.err


def test_a_daily_file_is_read_whole(cli, field_data):
    result = json.loads(cli("flows", field_data / "gauges/03335000_daily.rdb", "--json").out)
    assert (result["count"], result["missing"]) == (23_967, 61 + 2)  # blank, and marked Eqp
    assert (result["start"], result["end"]) == ("1954-06-01", "2020-03-15")


def test_an_atlas_14_export_gives_its_own_depths(field_data):
    idf = read_idf(field_data / "gauges/atlas14_peachtree_city.csv")
    depth_mm = idf.depth_mm(duration_s=[300, 86400, 60 * 86400], return_period_yr=100)
    assert depth_mm / 25.4 == pytest.approx([0.981, 8.22, 26.9])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("event", "abc")
def test_youwuzhens_flow_lies_within_its_rain(field_data, event):
    rain = read_rain(field_data / f"youwuzhen/event_{event}_rain.csv")
    time_s = read_flow(field_data / f"youwuzhen/event_{event}_flow.csv").time_since_s(rain.start)
    assert (time_s[0], time_s[-1]) == (300, rain.hyetograph.duration_s)


def test_an_atlas_export_is_known_for_curves_and_not_taken_for_a_record(cli, field_data):
    refused = cli("idf", field_data / "gauges/atlas14_peachtree_city.csv")
    assert (refused.status, "already holds IDF curves" in refused.err) == (2, True)
