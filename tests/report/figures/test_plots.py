import math
import re

import numpy as np
import pyproj
import pytest
from affine import Affine
from matplotlib.figure import Figure

from geohydro import GeohydroError
from geohydro._report.figures.maps import hillshade
from geohydro._report.measures import measure
from tests import synthetic
from tests.docs_examples import DOCS

# Public for ever: add to these, never rename.
NAMES = {
    *("map", "horton", "drop_test", "hypsometry", "profile", "depressions", "isochrones"),
    *("time_area", "tc_checks", "unit_hydrograph", "curve_number", "subbasins", "thiessen"),
    *("hydrograph", "critical_duration", "frequency", "water_balance", "stream_floods"),
    *("all_storms", "pond", "land_cover", "soils", "tc_path"),
}


def axes():
    return Figure().add_subplot()


def test_every_figure_is_documented_and_draws_on_the_given_axes(study):
    assert {name for name in dir(study.plot) if not name.startswith("_")} == NAMES
    documented = re.findall(r"`(\w+)`", (DOCS / "report.md").read_text(encoding="utf-8"))
    assert set(documented) >= NAMES
    for name in NAMES:
        ax = axes()
        assert getattr(study.plot, name)(ax, units="us") is ax
        assert ax.has_data(), name


def test_without_axes_a_figure_is_pyplots(study):
    import matplotlib.pyplot as plt

    figure = study.plot.time_area().figure
    assert plt.gcf() is figure
    plt.close(figure)


def test_hortons_lines_are_least_squares_fits(study):
    for law, column in (("number", "stream_count"), ("area", "mean_area_km2")):
        order, line = study.plot.horton(axes(), law=law).lines[1].get_data()
        fit = np.polyfit(order, np.log(study.horton[column]), 1)
        assert line == pytest.approx(np.exp(np.polyval(fit, order)))


def test_the_hyetograph_hangs_over_every_scenario_and_the_observed_flow(study):
    ax = study.plot.hydrograph(axes(), storm="rain", units="us")
    floods = study.floods.query("storm == 'rain'")
    peaks_cfs = [line.get_ydata().max() for line in ax.lines if len(line.get_ydata()) > 1]
    whiskers = [bars.get_segments()[0][:, 1] / 35.3147 for bars in ax.collections]
    np.testing.assert_allclose(whiskers, floods[["peak_low_m3s", "peak_high_m3s"]], rtol=1e-5)
    assert peaks_cfs == pytest.approx(35.3147 * np.append(floods.peak_m3s, 5), rel=1e-5)
    assert len(ax.get_legend().texts) == 6
    sky = ax.figure.axes[1]
    assert sky.yaxis_inverted()
    depths_in = [
        (bars.values * np.diff(bars.edges)).sum() / 60
        for bars in (p.get_data() for p in sky.patches)
    ]
    assert depths_in == pytest.approx(floods[["rain_mm", "runoff_mm"]].iloc[0] / 25.4)


def mapped(tmp_path, **grid):
    dem = synthetic.write_raster(tmp_path / "dem.tif", synthetic.valley(), **grid)
    return synthetic.run(dem).plot.map(axes())


def test_a_map_in_degrees_has_true_proportions_and_scale(tmp_path):
    ax = mapped(tmp_path, crs="EPSG:4326", transform=Affine(2e-4, 0, 10, 0, -1e-4, 60.003))
    # At 60° north, a degree of longitude is 55.80 km and one of latitude 111.41 km.
    assert ax.get_aspect() == pytest.approx(111.41 / 55.80, rel=1e-3)
    bar = next(artist for artist in ax.artists if hasattr(artist, "size_bar"))
    length_m = bar.size_bar.get_children()[0].get_width() * 55_800
    assert f"{length_m:.0f} m" == bar.txt_label.get_text()


def test_the_arrow_points_to_true_north(tmp_path):
    # In this polar projection 45° W points up the map, so at 15° W north is 30° to the left.
    x, y = pyproj.Transformer.from_crs(4326, 3413, always_xy=True).transform(-15, 70)
    ax = mapped(tmp_path, crs="EPSG:3413", transform=Affine(10, 0, x, 0, -10, y))
    arrow = next(text for text in ax.texts if getattr(text, "arrow_patch", None))
    across, up = arrow.xycoords.transform(arrow.xy) - arrow.anncoords.transform(arrow.xyann)
    assert math.degrees(math.atan2(across, up)) == pytest.approx(-30, abs=0.1)


def test_a_large_grid_is_thinned_for_drawing(tmp_path, monkeypatch):
    monkeypatch.setattr("geohydro._report.figures.map_frame.MOST_PIXELS", 20)
    (image,) = mapped(tmp_path).images
    assert image.get_array().shape[:2] == (20, 14)
    south, north = image.get_extent()[2:]
    assert (south, north) == (synthetic.NORTH - 600, synthetic.NORTH)


def test_slopes_that_face_the_north_west_are_lit():
    rises_to_south_east = np.add.outer(np.arange(5.0), np.arange(5.0))
    flat, lit, dark = (hillshade(k * rises_to_south_east, 1, 1)[2, 2] for k in (0, 1, -1))
    assert dark < flat < lit


# NIST Special Publication 811, appendix B.
@pytest.mark.parametrize(
    ("column", "largest", "unit", "si_in_one"),
    [
        ("area_km2", 3, "mi²", 2.589988),
        ("area_km2", 2, "acres", 0.004046856),
        ("length_km", 2, "mi", 1.609344),
        ("length_km", 1, "ft", 0.0003048),
        ("rain_mm", 1, "in", 25.4),
        ("peak_m3s", 1, "cfs", 0.02831685),
        ("volume_m3", 1, "acre-ft", 1233.482),
        ("discharge_m3s_mm", 1, "cfs per in", 0.02831685 / 25.4),
        ("drainage_density_km_km2", 1, "mi/mi²", 1 / 1.609344),
        ("stream_density_per_km2", 1, "per mi²", 1 / 2.589988),
    ],
)
def test_us_units(column, largest, unit, si_in_one):
    shown = measure(column, "us", largest)
    assert (shown.unit, shown.factor * si_in_one) == (unit, pytest.approx(1, rel=1e-5))


def test_a_figure_that_the_run_did_not_reach_says_what_it_needs(study, valley_dem):
    plot = synthetic.run(valley_dem).plot
    for name, fix in (
        ("hydrograph", "`storm`"),
        ("curve_number", "`soils`"),
        ("frequency", "`peaks`"),
    ):
        with pytest.raises(GeohydroError, match=fix):
            getattr(plot, name)()
    with pytest.raises(GeohydroError, match=r"Choose from .*type2:10yr"):
        study.plot.hydrograph(storm="type9")


def test_the_path_of_tc_is_cut_at_the_worksheets_lengths(study):
    lines = [line.get_xydata() for line in study.plot.tc_path(axes()).lines if line.get_lw() > 2]
    lengths_m = [np.hypot(*np.diff(line, axis=0).T).sum() for line in lines]
    assert lengths_m == pytest.approx(list(study.tc_worksheet.length_m), rel=0.03)
    assert tuple(lines[0][0]) == pytest.approx(study.flow_paths.geometry[1].coords[0])


def test_the_maps_of_cover_and_soils_name_their_classes(study):
    def legend(ax):
        return [text.get_text() for text in ax.get_legend().get_texts()][:-1]

    assert legend(study.plot.soils(axes())) == ["Group B", "Group C"]
    assert set(legend(study.plot.land_cover(axes()))) == set(study.cover.cover_name)


def test_a_ponds_chart_has_each_storms_inflow_and_outflow(study):
    drawn = [line.get_ydata() for line in study.plot.pond(axes()).lines[:-2]]
    peaks = study.reservoirs.query("scenario == 'base'")[["peak_inflow_m3s", "peak_outflow_m3s"]]
    assert [max(flows) for flows in drawn] == pytest.approx(list(peaks.to_numpy().ravel()))


def test_contours_lie_at_their_heights(valley_dem):
    """The valley's ground is 100 m at its mouth, and rises 2% up it and 10% across."""
    contours = synthetic.run(valley_dem).contours
    assert len(contours) > 5
    points = contours.get_coordinates()
    x, y = synthetic.at(59, 20)
    ground_m = 100 + 0.02 * (points.y - y) + 0.1 * (points.x - x).abs()
    assert list(ground_m) == pytest.approx(list(contours.elevation_m[points.index]), abs=0.5)


def test_the_heights_of_contours_are_not_written_over_one_another(tmp_path):
    """The contours of a long, narrow valley all run side by side."""
    dem = synthetic.write_raster(tmp_path / "dem.tif", synthetic.valley(600, 41, fall=0.0001))
    ax = synthetic.run(dem).plot.map(axes())
    boxes = [text.get_window_extent() for text in ax.texts if text.get_text().isdigit()]
    assert len(boxes) >= 3
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)
