"""geohydro in QGIS: watershed analysis from the Python console and the Processing toolbox.

    import geohydro_qgis as gh
    result = gh.run(iface.activeLayer(), curve_number=78, storm="type2:150mm")

See `help(gh.run)` and `help(gh.batch)`. If they fail to start, call `gh.doctor()`.
"""

# This folder is copied into a QGIS profile as `geohydro_qgis`. It runs on Python 3.9 and imports
# only the standard library, qgis and itself: the engine's libraries would clash with QGIS's own.

from typing import Any

from ._console import batch, run
from ._engine.doctor import doctor
from ._engine.setup import setup
from ._errors import Cancelled, GeohydroError
from ._jobs.job import Result
from ._jobs.task import Task
from ._model import VERSION as __version__

__all__ = [
    "Cancelled",
    "GeohydroError",
    "Result",
    "Task",
    "__version__",
    "batch",
    "doctor",
    "run",
    "setup",
]


def classFactory(iface: Any) -> Any:
    """QGIS calls this to start the plugin."""
    from ._plugin import Plugin

    return Plugin(iface)
