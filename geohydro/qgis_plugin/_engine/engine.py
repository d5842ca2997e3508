"""Where the engine is, and one request to it. Its side is in geohydro/cli/_qgis/_serve.py."""

from __future__ import annotations

import json
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication

from .._errors import GeohydroError
from .._model import FOLDER, VERSION
from .child import run_child

_PARTIAL_PREFIX = ".geohydro-partial-"


@dataclass(frozen=True)
class Watch:
    """Whoever follows a piece of work, and may stop it."""

    progress: Callable[[str, float], None] = lambda stage, share: None
    cancelled: Callable[[], bool] = lambda: False


def home() -> Path:
    """The plugin's own folder in the profile, which outlives an upgrade of the plugin."""
    in_profile = FOLDER.parts[-3:-1] == ("python", "plugins")
    profile = FOLDER.parents[2] if in_profile else Path(QgsApplication.qgisSettingsDirPath())
    return profile / "geohydro"


def wheel() -> Path | None:
    """The engine's wheel, if the plugin came as a ZIP."""
    return next(FOLDER.glob("geohydro-*.whl"), None)


def remedy() -> str:
    if wheel():
        return "Choose Plugins > geohydro > Set Up the Engine, or call geohydro_qgis.setup()."
    return "In a terminal where geohydro works, run `geohydro qgis install`."


def engine_python() -> Path:
    try:
        python = Path(json.loads((home() / "engine.json").read_text(encoding="utf-8"))["python"])
    except (OSError, ValueError, KeyError, TypeError):
        raise GeohydroError(f"The geohydro engine is not set up. {remedy()}") from None
    if not python.exists():
        raise GeohydroError(f"The engine's Python, {python}, is gone. {remedy()}")
    return python


def record_engine(python: Path) -> None:
    scratch = home() / "engine.json.new"
    scratch.write_text(json.dumps({"python": str(python)}), encoding="utf-8")
    scratch.replace(home() / "engine.json")


def ask(request: dict[str, Any], watch: Watch) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The engine's answer, and the warnings to show."""
    python = engine_python()
    events: dict[str, list[dict[str, Any]]] = {"writing": [], "warning": []}

    def receive(line: str) -> None:
        try:
            event = json.loads(line)
            kind = event.pop("event")
        except (ValueError, KeyError, TypeError, AttributeError):
            return  # a start-up script's greeting, or a line that a kill cut short
        if kind == "progress":
            watch.progress(event["stage"], event["share"])
        else:
            events.setdefault(kind, []).append(event)

    command = [str(python), "-m", "geohydro", "qgis", "serve"]
    try:
        status, complaints = run_child(
            command, receive, watch.cancelled, json.dumps({"version": VERSION, **request})
        )
    finally:
        for writer in events["writing"]:
            _remove_partial_files(writer["pid"], writer["folders"])
    if "result" in events:
        return events["result"][0]["value"], events["warning"]
    raise GeohydroError(_failure(events.get("error", [{}])[0], python, status, complaints))


def _remove_partial_files(pid: int, folders: list[str]) -> None:
    for folder in map(Path, folders):
        # A batch that had claimed the folder was alone in it, with workers of other ids.
        claimed = any(folder.glob(f"{_PARTIAL_PREFIX}{pid}-batch-*"))
        for partial in folder.glob(f"{_PARTIAL_PREFIX}{'' if claimed else f'{pid}-'}*"):
            shutil.rmtree(partial, ignore_errors=True)


def _failure(error: dict[str, Any], python: Path, status: int, complaints: str) -> str:
    if "traceback" in error:
        return f"The engine failed through a fault of its own:\n{error['traceback']}"
    if error:
        return str(error["message"])
    if status < 0:
        return (
            f"The engine was ended by signal {-status}, as happens when memory runs out. Try"
            f" clip or resample.\n{complaints}"
        ).strip()
    return f"The engine, {python}, stopped with status {status}:\n{complaints}\n{remedy()}"
