import numpy as np
import pytest

from geohydro import GeohydroError, cover, runoff
from geohydro._settings.cover import LEGEND_NAMES
from geohydro.cover._builtin import LEGENDS


@pytest.mark.parametrize(
    ("numbers", "acres", "weighted", "used", "runoff_in"),
    [  # TR-55 (1986), examples 2-1 to 2-4: 6 in of rain
        ([61, 74], [30, 70], 70.1, 70, 2.81),
        ([70, 80, 74], [75, 100, 75], 75.2, 75, 3.28),
        ([74, 82, 74], [75, 100, 75], 77.2, 77, 3.48),
        ([70, 78, 74], [75, 100, 75], 74.4, 74, 3.19),
    ],
)
def test_the_examples_of_tr55_chapter_2_reproduce(numbers, acres, weighted, used, runoff_in):
    assert cover.weighted_curve_number(numbers, areas=acres) == pytest.approx(weighted, abs=0.05)
    assert runoff.scs_runoff_mm(152.4, used) / 25.4 == pytest.approx(runoff_in, abs=0.006)


def test_pavement_raises_a_curve_number_as_in_tr55_examples_2_3_and_2_4():
    assert cover.composite_curve_number([61, 74], impervious_share=0.35) == pytest.approx(
        [74, 82], abs=0.5
    )
    half = {"unconnected_share": 0.5}
    assert cover.composite_curve_number(74, impervious_share=0.25, **half) == pytest.approx(78.5)
    assert cover.composite_curve_number(74, impervious_share=0.5, **half) == pytest.approx(86)


def test_wet_and_dry_curve_numbers_are_near_those_of_neh_630_table_10_1():
    assert cover.curve_number_for_moisture([100, 80, 60], "I") == pytest.approx(
        [100, 63, 40], abs=1.5
    )
    assert cover.curve_number_for_moisture([100, 80, 60], "III") == pytest.approx(
        [100, 91, 78], abs=1
    )
    wet = cover.curve_number_for_moisture(83.8, "III")
    assert (wet, runoff.scs_runoff_mm(127, wet) / 25.4) == pytest.approx((92.25, 4.116), abs=0.01)


@pytest.mark.parametrize("name", LEGEND_NAMES)
def test_every_class_has_a_basis_and_sheds_more_on_tighter_soil_and_in_poorer_condition(name):
    legends = [cover.legend(name, condition) for condition in ("good", "fair", "poor")]
    numbers = np.array([[c.curve_numbers for c in legend.classes] for legend in legends])
    assert (np.diff(numbers, axis=2) >= 0).all()
    assert (np.diff(numbers, axis=0) >= 0).all()
    assert all(c.basis and c.land_use for c in legends[1].classes)
    assert tuple(LEGENDS) == LEGEND_NAMES


def test_codes_and_soils_give_the_rows_of_tr55_table_2_2():
    nlcd = cover.legend("nlcd")
    grid = cover.curve_number_grid([[41, 24], [21, 41]], [["B", "A"], ["c/d", "clay"]], nlcd)
    assert grid.tolist() == [[60, 89], [84, 79]]
    assert cover.curve_number_grid(21, "C/D", nlcd, drained=True) == 79
    assert cover.legend("corine-grid").classes[22].name == "Broad-leaved forest"
    with pytest.raises(GeohydroError, match=r"lacks the codes \[7\]"):
        cover.curve_number_grid([41, 7], "B", nlcd)


@pytest.mark.parametrize(
    ("label", "undrained", "drained"),
    [
        ("a", "A", "A"),
        (" B ", "B", "B"),
        ("C/D", "D", "C"),
        (3, "C", "C"),
        (12.0, "D", "B"),
        ("Very fine sandy loam", "A", "A"),
        ("SILT_LOAM", "B", "B"),
    ],
)
def test_soil_groups_are_understood_however_they_are_written(label, undrained, drained):
    assert (cover.soil_group(label), cover.soil_group(label, drained=True)) == (undrained, drained)


@pytest.mark.parametrize(
    ("sand", "clay", "texture"),
    [  # a point well inside each class of the USDA triangle
        (92, 3, "sand"),
        (82, 6, "loamy sand"),
        (65, 10, "sandy loam"),
        (40, 20, "loam"),
        (20, 15, "silt loam"),
        (7, 6, "silt"),
        (60, 27, "sandy clay loam"),
        (32, 34, "clay loam"),
        (10, 34, "silty clay loam"),
        (52, 42, "sandy clay"),
        (6, 47, "silty clay"),
        (20, 60, "clay"),
    ],
)
def test_sand_and_clay_give_the_usda_texture(sand, clay, texture):
    assert cover.soil_texture(sand_percent=sand, clay_percent=clay) == texture
