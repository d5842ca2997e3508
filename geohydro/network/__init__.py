"""Stream links, their orders, and Horton's laws."""

from geohydro.network._drop import DropTrial, drop_trials
from geohydro.network._horton import HortonLaws, horton_laws, ratios_by_order
from geohydro.network._links import (
    StreamNetwork,
    drains_at_least,
    is_stream,
    link_cells,
    main_stream_head,
    stream_network,
)
from geohydro.network._morphometry import Morphometry
from geohydro.network._paths import Profile, profile_from
from geohydro.network._reaches import Reaches, reach_ends, reaches_of
from geohydro.network._subbasins import (
    Subbasins,
    confluences,
    divide,
    outlet_times_s,
    outlets_by_area,
    subbasin_tc_s,
)

# These are the public names. Any other name above is for geohydro's own use, and may change.
__all__ = ["HortonLaws", "StreamNetwork", "horton_laws", "stream_network"]
