import numpy as np
import pytest

from geohydro import terrain
from geohydro.network import reaches_of
from tests.synthetic import CELL, plane


@pytest.mark.parametrize("count", [2**15 - 1, 2**15, 2**15 + 1])
def test_more_reaches_than_sixteen_bits_can_number_are_kept_apart(count):
    """Each cell of one straight channel is a reach."""
    z = plane(count + 1, 3)
    graph = terrain.flow_graph(
        terrain.route_flow(z, terrain.CellGeometry.uniform(len(z), CELL)), count - 1, 1
    )
    every = np.ones(count, np.bool_)
    reaches = reaches_of(graph, every, every)
    np.testing.assert_array_equal(reaches.label, np.arange(count))
    np.testing.assert_array_equal(reaches.downstream, np.arange(count) - 1)
