import datetime

import pytest

from geohydro import GeohydroError, GeohydroWarning
from geohydro._io.series.series import read_flow, read_gauge_rain, read_rain
from tests.io.files import text_file, workbook

NOON = datetime.datetime(2014, 5, 22, 12)


@pytest.mark.filterwarnings("ignore:.*usual step")
@pytest.mark.parametrize(
    "text",
    [
        "time_min,rain_mm\n10,2.54\n20,5.08\n50,7.62\n",
        "Time in min,Rainfall (in)\n0,0\n10,0.1\n20,0.2\n50,0.3\n",
        "time_min,intensity_in_h\n10,0.6\n20,1.2\n50,0.6\n",
        "time_s,Rain (mm/hr)\n600,15.24\n1200,30.48\n3000,15.24\n",
        "time_min,cumulative_mm\n10,2.54\n20,7.62\n50,15.24\n",
        "time_min,cumulative_mm\n0,100\n10,102.54\n20,107.62\n50,115.24\n",
        "time,rain_mm,cumulative_rain_mm\n0:10,2.54,2.54\n0:20,5.08,7.62\n0:50,7.62,15.24\n",
        "time_min,rain_mm\n50,7.62\n20,5.08\n10,2.54\n",
    ],
)
def test_depth_intensity_and_running_total_give_one_storm(tmp_path, text):
    rain = read_rain(text_file(tmp_path, text))
    assert rain.start is None
    assert rain.hyetograph.depths_mm(600) == pytest.approx([2.54, 5.08, 2.54, 2.54, 2.54])


@pytest.mark.parametrize(
    "text",
    [
        "time,rain_mm\n2014-05-22 12:10,1\n2014-05-22 12:20,2\n",
        "Date;Time;Rain (mm)\n22/05/2014;12:10;1\n22/05/2014;12:20;2\n",
        "year,month,day,hour,minute,rain_mm\n2014,5,22,12,10,1\n2014,5,22,12,20,2\n",
    ],
)
def test_a_time_marks_the_end_of_its_interval(tmp_path, text):
    rain = read_rain(text_file(tmp_path, text))
    assert (rain.start, rain.hyetograph.depths_mm(600).tolist()) == (NOON, [1, 2])


def test_a_workbooks_date_and_time_columns_are_joined(tmp_path):
    rows = [[NOON.date(), datetime.time(12, minute), 1.5] for minute in (10, 20)]
    assert read_rain(workbook(tmp_path, Rain=[["date", "time", "rain_mm"], *rows])).start == NOON


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_min,rain_mm\n5,1\n10,-1\n", "row 3: rain_mm '-1' is negative"),
        ("time_min,rain_mm\n5,1\n10,\n15,1\n", "row 3: rain_mm .* gives no value"),
        ("time_min,rain_mm\n5,1\n10,1\n10,1\n", "row 4: time_min '10' repeats the time of row 3"),
        ("time_min,rain_mm\n5,1\n15,1\n10,1\n20,1\n", "row 4: .* is earlier than row 3"),
        ("time_min,cumulative_mm\n5,1\n10,3\n15,2\n", "row 4: .* less than the running total"),
        ("time_min,cumulative_mm\n5,500\n10,503\n", "what the gauge showed before"),
        ("time_min,total_mm\n5,1\n10,3\n15,4\n", "running total or each step"),
        ("time_min,rain\n5,1\n", "no known unit"),
        ("time,rain_mm\n5,1\n10,1\n", "no known unit.*time_"),
        ("time_min,north_rain_mm,south_rain_mm\n5,1,2\n", "several columns of rain"),
        ("gauge,time_min,rain_mm\na,5,1\nb,10,1\n", "several gauges"),
        ("time_min,stage_m\n5,1\n", "no column rain_mm"),
        ("time,rain_mm\n2014-05-22 12:00,5\n", "no duration"),
    ],
)
def test_bad_rain_is_named_with_its_row(tmp_path, text, message):
    with pytest.raises(GeohydroError, match=message):
        read_rain(text_file(tmp_path, text))


@pytest.mark.parametrize(
    ("rows", "message", "depth_mm"),
    [
        ("5,1\n10,1\n15,1\n30,1\n35,1\n", "row 5: 15 min pass", 5),
        ("0,2\n5,1\n", "rain at time 0", 3),
        ("5,1\n10,9999\n", "row 3: .* more rain than has ever", 10_000),
    ],
)
def test_doubtful_rain_keeps_its_depth_and_warns(tmp_path, rows, message, depth_mm):
    with pytest.warns(GeohydroWarning, match=message):
        rain = read_rain(text_file(tmp_path, "time_min,rain_mm\n" + rows))
    assert rain.hyetograph.depth_mm == depth_mm


@pytest.mark.parametrize(
    "text",
    [
        "time,North Ridge (mm),south_rain_cm\n{0}12:10,1,0\n{0}12:20,2,0.3\n{0}12:30,0,0.4\n",
        "gauge,time,rain_mm\nNorth Ridge,{0}12:10,1\nSouth,{0}12:20,3\nNorth Ridge,{0}12:20,2\n"
        "South,{0}12:30,4\nNorth Ridge,{0}12:30,0\n",
    ],
)
def test_several_gauges_share_one_clock(tmp_path, text):
    gauges = read_gauge_rain(text_file(tmp_path, text.format("2014-05-22 ")))
    assert {
        name: (g.start, g.hyetograph.depths_mm(600).tolist()) for name, g in gauges.items()
    } == {
        "north_ridge": (NOON, [1, 2, 0]),
        "south": (NOON, [0, 3, 4]),
    }


def test_flow_at_irregular_times_is_set_on_the_storms_clock(tmp_path):
    text = "time,Flow (cfs)\n2014-05-22 12:30,100\n2014-05-22 12:40,\n2014-05-22 14:07,50\n"
    with pytest.warns(GeohydroWarning, match="first row 3"):
        flow = read_flow(text_file(tmp_path, text))
    assert flow.time_since_s(NOON).tolist() == [1800, 7620]
    assert flow.discharge_m3s == pytest.approx([2.831685, 1.415842])
    with pytest.raises(GeohydroError, match="the rain has none"):
        flow.time_since_s(None)
