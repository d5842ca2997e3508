"""Stream links, their orders, and Horton's laws."""

from geohydro.network._drop import DropTrial, drop_trials
from geohydro.network._horton import HortonLaws, horton_laws
from geohydro.network._links import StreamNetwork, is_stream, stream_network
from geohydro.network._paths import Profile, profile_from
from geohydro.network._subbasins import Subbasins, confluences, divide, outlets_by_area

# These are the public names. Any other name above is for geohydro's own use, and may change.
__all__ = ["HortonLaws", "StreamNetwork", "horton_laws", "stream_network"]
