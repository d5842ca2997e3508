"""Observed floods, their scores, and calibration to them."""

import pytest

import geohydro
from geohydro import GeohydroError
from tests.synthetic import run, write


@pytest.fixture
def event(dem, tmp_path):
    """A synthetic flood, made with known parameters, and the settings that read it."""
    rain = write(
        tmp_path / "rain.csv", "time_min,rain_mm\n30,8\n60,30\n90,4\n120,0\n150,22\n180,6\n"
    )
    shared = {"rain": rain, "step": "3min"}
    made = run(dem, **shared, curve_number=82, time_scale=2, storage="50min", baseflow="0.02m3/s")
    made.hydrographs[["time_min", "discharge_m3s"]][:160:3].to_csv(
        tmp_path / "flow.csv", index=False
    )
    return shared | {"observed": tmp_path / "flow.csv"}


def test_observed_flow_is_stored_and_scored(dem, event):
    perfect = run(dem, **event, curve_number=82, time_scale=2, storage="50min")
    assert perfect.scores[["nse", "kge"]].iloc[0].tolist() == pytest.approx([1, 1], abs=1e-3)
    assert len(perfect.observed) == 54
    wetter = run(dem, **event, curve_number=92, time_scale=2, storage="50min").scores.iloc[0]
    assert wetter.nse < 0.8
    assert wetter.volume_error_pct > 30


def test_rain_and_flow_that_do_not_overlap_are_refused(dem, event, tmp_path):
    late = write(tmp_path / "late.csv", "time_min,discharge_m3s\n5000,1\n5060,2\n")
    with pytest.raises(GeohydroError, match=r"late\.csv does not overlap"):
        run(dem, curve_number=80, **event | {"observed": late})


@pytest.mark.filterwarnings("ignore::geohydro.GeohydroWarning")
def test_calibration_recovers_known_parameters_and_its_project_repeats_it(dem, event, tmp_path):
    names, event = "curve_number,time_scale,storage", event | {"surface_curve_number": 82}
    result = geohydro.calibrate(dem, **event, fit=names, output=tmp_path / "fit.gpkg")
    fitted = result.settings
    assert (fitted.curve_number, fitted.time_scale) == pytest.approx((82, 2), rel=0.03)
    assert result.floods.storage_min[0] == pytest.approx(50, rel=0.05)
    assert set(result.parameters.query("origin == 'fitted'").name) == {
        *names.split(","),
        "storage_ratio",
    }
    assert 'dem = "dem.tif"' in (tmp_path / "fit.fitted.toml").read_text()
    assert run(tmp_path / "fit.fitted.toml").scores.equals(result.scores)
    assert geohydro.calibrate(dem, **event, fit=names).settings == fitted


@pytest.mark.filterwarnings("ignore::geohydro.GeohydroWarning")
@pytest.mark.parametrize(
    "methods",
    [
        {"loss": "horton", "transform": "scs"},
        {"loss": "initial-constant"},
        {"loss": "green-ampt", "texture": "loam"},
        {"excess_intensity": "storm", "fit": "curve_number,storage"},
        "grid",
    ],
)
def test_calibration_fits_the_chosen_methods_own_parameters(methods, dem, event, halves):
    methods = {"curve_number": halves} if methods == "grid" else methods
    assert geohydro.calibrate(dem, **event, **methods).scores.nse[0] > 0.7
