"""Finding a Python on which the engine's environment can be built."""

from __future__ import annotations

import os
import shutil
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from .._errors import Cancelled, GeohydroError
from .child import run_child

_MINORS = (13, 12, 11)  # the engine's own are tried before any newer one
_PATIENCE_S = 20
# Written so that any Python, however old, can run it.
_PROBE = """
import sys
if sys.version_info < (3, 11):
    sys.exit("it is version %d.%d" % sys.version_info[:2])
for name in ("ssl", "sqlite3", "venv", "ensurepip"):
    try:
        __import__(name)
    except ImportError:
        advice = "; on Debian and Ubuntu, install python3-venv" * (name == "ensurepip")
        sys.exit("it lacks the module " + name + advice)
print("fit")
"""


def unfit(python: Path) -> str | None:
    """Why this Python will not do, or None."""
    # Asking QGIS itself, which is `sys.executable` on Windows and macOS, would open another QGIS.
    if not python.name.lower().startswith("py"):
        return "it is not named like a Python"
    lines: list[str] = []
    deadline = time.monotonic() + _PATIENCE_S
    try:
        _, complaints = run_child(
            [python, "-"], lines.append, lambda: time.monotonic() > deadline, feed=_PROBE
        )
    except Cancelled:
        return "it does not answer"
    except GeohydroError:
        return "it cannot be started"
    return None if "fit\n" in lines else complaints.rpartition("\n")[2] or "it is not a Python"


def find_python() -> Path:
    """The first that will do. The error lists those that would not."""
    reasons = ""
    for python in dict.fromkeys(path for path in _candidates() if path.is_file()):
        if (reason := unfit(python)) is None:
            return python
        reasons += f"\n{python}: {reason}"
    raise GeohydroError(
        "No Python 3.11 or later was found for the engine. Install one, from python.org for"
        f" example, or point to one with geohydro_qgis.setup(python=...).{reasons}"
    )


def _candidates() -> Iterator[Path]:
    own = f"python3.{sys.version_info.minor}"
    beside = Path(sys.executable).parent
    for folder in (Path(sys.base_prefix), Path(sys.base_prefix, "bin"), beside, beside / "bin"):
        yield from (folder / own, folder / "python.exe")
    names = [*(f"python3.{minor}" for minor in _MINORS), "python3", "python", "py"]
    yield from (Path(found) for found in map(shutil.which, names) if found)
    # QGIS's launchers replace PATH, so the installers' usual places are tried too.
    for minor in _MINORS:
        if sys.platform == "win32":
            for variable, inside in (("LOCALAPPDATA", "Programs/Python"), ("PROGRAMFILES", "")):
                yield Path(os.environ.get(variable, "C:/"), inside, f"Python3{minor}/python.exe")
        elif sys.platform == "darwin":
            yield Path(f"/Library/Frameworks/Python.framework/Versions/3.{minor}/bin/python3")
            yield from (Path(at, f"bin/python3.{minor}") for at in ("/opt/homebrew", "/usr/local"))
