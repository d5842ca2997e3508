import numpy as np
import pytest

from tests.synthetic import valley, write_raster


@pytest.fixture
def dem(tmp_path):
    return write_raster(tmp_path / "dem.tif", valley())


@pytest.fixture
def halves(tmp_path):
    """Curve numbers of 50 in the north and 98 in the south."""
    return write_raster(tmp_path / "cn.tif", np.array([[50, 50], [98, 98]], "u1"), cell=300)
