"""What is wrong with the installation, and how to mend it."""

from __future__ import annotations

import sys

from qgis.core import Qgis, QgsApplication

from .._desktop import NAME, say, window
from .._errors import GeohydroError
from .._model import FOLDER, VERSION
from .engine import Watch, ask, engine_python, remedy, wheel
from .pythons import find_python


def doctor() -> bool:
    """Check the installation, and print what is wrong and how to mend it. True if all is well."""
    well, text = diagnosis()
    say(text)
    return well


def diagnosis() -> tuple[bool, str]:
    facts = [
        f"QGIS {Qgis.version()}, on Python {sys.version.split()[0]}",
        f"Plugin {VERSION}, in {FOLDER}",
    ]
    problems = []
    try:
        python = engine_python()
        engine, warnings = ask({"command": "check"}, Watch())
        libraries = ", ".join(f"{name} {number}" for name, number in engine["libraries"].items())
        facts += [f"Engine {engine['version']}, on Python {engine['python']}: {python}", libraries]
        problems += [warning["message"] for warning in warnings]
    except GeohydroError as error:
        problems.append(str(error) if remedy() in str(error) else f"{error}\n{remedy()}")
        if wheel():
            try:
                facts.append(f"The engine can be built on {find_python()}")
            except GeohydroError as lack:
                problems.append(str(lack))
    if window() and QgsApplication.processingRegistry().providerById(NAME) is None:
        problems.append(
            "The Processing toolbox lacks geohydro. Tick geohydro in Plugins > Manage and Install"
            " Plugins."
        )
    ending = [f"Problem: {problem}" for problem in problems] or ["All is well."]
    return not problems, "\n".join(facts + ending)
