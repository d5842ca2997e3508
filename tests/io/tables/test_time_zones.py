import datetime

import numpy as np
import pytest

from geohydro import GeohydroError
from geohydro._io.series.long_record import read_flow_record
from geohydro._io.series.series import read_flow
from geohydro._shared.table_options import TableOptions, time_zone
from tests.io.files import text_file

pytestmark = pytest.mark.filterwarnings("ignore::geohydro.GeohydroWarning")
NEW_YORK = TableOptions(time_zone="America/New_York")
AUTUMN = [("00:30", "EDT"), ("01:00", "EDT"), ("01:30", "EDT"), ("01:00", "EST"), ("01:30", "EST")]
SPRING = [("01:00", "EST"), ("01:30", "EST"), ("03:00", "EDT"), ("03:30", "EDT"), ("04:00", "EDT")]


@pytest.mark.parametrize(
    ("above", "row"),
    [
        ("time,flow_cfs", "2021-06-10T08:{}-04:00,1"),
        ("time,flow_cfs", "2021-06-10T12:{}:00Z,1"),
        ("time,flow_cfs", "2021-06-10 8:{} AM EDT,1"),
        ("time,flow_cfs", "2021-06-10 22:{}+1000,1"),
        ("datetime,tz_cd,flow_cfs", "2021-06-10 06:{},CST,1"),
        ("time,Time zone,flow_cfs", "2021-06-10 14:{},CEST,1"),
        ('"Date Time, GMT-05:00",flow_cfs', "2021-06-10 07:{},1"),
        ("time_utc,flow_cfs", "2021-06-10 12:{},1"),
        ("Date,Time (UTC+8),flow_cfs", "2021-06-10,20:{},1"),
        ("time,flow\nUTC,cfs", "2021-06-10 12:{},1"),
        ("Time zone: AEST\ntime,flow_cfs", "2021-06-10 22:{},1"),
    ],
)
@pytest.mark.parametrize("options", [TableOptions(), TableOptions(time_zone="Asia/Tokyo")])
def test_a_files_own_zone_is_read_wherever_it_stands(tmp_path, above, row, options):
    text = "\n".join([above, row.format("00"), row.format("15")])
    flow = read_flow(text_file(tmp_path, text), options)
    assert (flow.start, flow.time_s.tolist()) == (datetime.datetime(2021, 6, 10, 12), [0, 900])


@pytest.mark.parametrize(
    "heading", ["time_gmt_05_00", "Time (CST)", "Time (EST/EDT)", "Time (local)"]
)
def test_a_name_that_could_be_several_zones_gives_none(tmp_path, heading):
    path = text_file(tmp_path, f"{heading},flow_cfs\n2021-06-10 08:00,1\n2021-06-10 09:00,1\n")
    assert read_flow(path).reading.zone is None
    assert read_flow(path, NEW_YORK).start == datetime.datetime(2021, 6, 10, 12)


@pytest.mark.parametrize(("date", "clock"), [("2020-11-01", AUTUMN), ("2021-03-14", SPRING)])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("labelled", [True, False])
def test_steps_stay_even_when_the_clocks_change(tmp_path, date, clock, order, labelled):
    rows = [f"{date} {time}\t{zone}\t{i}" for i, (time, zone) in enumerate(clock)][::order]
    heading = f"datetime\t{'tz_cd' if labelled else 'remark'}\t1_00060"
    path = text_file(tmp_path, "\n".join([heading, "20d\t6s\t14n", *rows]))
    record = read_flow_record(path, TableOptions() if labelled else NEW_YORK)
    assert np.diff(record.seconds).tolist() == [1800] * 4
    assert record.values.tolist() == [0, 1, 2, 3, 4]


def test_days_stay_whole_when_the_clocks_change(tmp_path):
    path = text_file(tmp_path, "date,flow_cfs\n2021-03-13,1\n2021-03-14,2\n2021-03-15,3\n")
    record = read_flow_record(path, NEW_YORK)
    assert (record.step_s.tolist(), record.label(-1)) == ([86400] * 3, "2021-03-15")


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        (("2021-03-14 01:30", "2021-03-14 02:30"), NEW_YORK, "row 3: .* clocks went forward"),
        (("2021-06-10 08:00", "2021-06-10 09:00+02:00"), TableOptions(), "row 2: .*--time-zone"),
        (("2020-11-01 01:00", "2020-11-01 01:00"), TableOptions(), "went back.*--time-zone"),
    ],
)
def test_a_time_that_is_no_one_instant_is_refused(tmp_path, times, options, message):
    path = text_file(tmp_path, "time,flow_cfs\n" + "".join(f"{time},1\n" for time in times))
    with pytest.raises(GeohydroError, match=message):
        read_flow(path, options)


def test_a_zone_is_a_place_or_an_offset():
    names = [str(time_zone(text)) for text in ("europe/paris", "gmt-5", "UTC+5.5", "+05:45", "utc")]
    assert names == ["Europe/Paris", "UTC-05:00", "UTC+05:30", "UTC+05:45", "UTC"]
    with pytest.raises(GeohydroError, match="could be several"):
        time_zone("IST")
