from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from geohydro._io.results.contents import Rows
from geohydro._io.results.schema import TABLES
from geohydro._io.results.styles import layer_styles


def test_every_spatial_layer_has_a_style_even_when_empty():
    styles = layer_styles(Rows().tables(None))
    assert styles.keys() == {name for name, layout in TABLES.items() if layout.geometry}
    assert all(
        ElementTree.fromstring(qml).find("renderer-v2") is not None for qml in styles.values()
    )


def test_the_bands_of_many_basins_share_a_short_legend_that_leaves_none_out():
    bands = pd.DataFrame({"time_min": np.arange(1, 1001) / 3})
    style = ElementTree.fromstring(layer_styles({"isochrone_bands": bands})["isochrone_bands"])
    ranges = [(float(r.get("lower")), float(r.get("upper"))) for r in style.iter("range")]
    assert 8 <= len(ranges) <= 16
    assert (ranges[0][0], ranges[-1][1]) == (0, bands.time_min.max())
    assert all(below[1] == above[0] for below, above in pairwise(ranges))
