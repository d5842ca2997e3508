"""Finding the user's QGIS profile, and installing the plugin in it."""

import json
import os
import re
import sys
from pathlib import Path

from geohydro._shared.atomic import atomic_path
from geohydro._shared.errors import GeohydroError
from geohydro.cli._qgis._package import PLUGIN, plugin_files

_MAJORS = ("QGIS3", "QGIS4")


def usual_profiles(platform: str = sys.platform) -> list[Path]:
    """The profile that QGIS opens, for each major version that has run here, or else for all."""
    if custom := os.environ.get("QGIS_CUSTOM_CONFIG_PATH"):
        roots = [Path(custom)]
    else:
        roots = [_data_folder(platform) / "QGIS" / major for major in _MAJORS]
        roots = [root for root in roots if root.is_dir()] or roots
    return [root / "profiles" / _starting_profile(root / "profiles") for root in roots]


def _data_folder(platform: str) -> Path:
    if platform == "win32":
        return Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming")
    if platform == "darwin":
        return Path.home() / "Library/Application Support"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")


def _starting_profile(profiles: Path) -> str:
    values = dict(re.findall(r"^(\w+)=(.*?)\r?$", _read(profiles / "profiles.ini"), re.MULTILINE))
    # Newer versions open the last profile used, unless the user chose the policy of a fixed one.
    keys = ["lastProfile"] * (values.get("selectionPolicy") != "1") + ["defaultProfile"]
    names = [values[key].strip('"') for key in keys if values.get(key)]
    return next((name for name in names if (profiles / name).is_dir()), "default")


def install_into(profile: Path, platform: str = sys.platform) -> Path:
    """Copy the plugin, enable it and record this interpreter. Returns the plugin's folder."""
    if (profile / "profiles.ini").exists() or (profile / "profiles").is_dir():
        raise GeohydroError(
            f"--profile-dir {profile} holds profiles, but is not one. In QGIS, Settings > User"
            " Profiles > Open Active Profile Folder shows the folder to give."
        )
    folder, files = profile / "python/plugins" / PLUGIN, plugin_files()
    for name, contents in files.items():
        _write(folder / name, contents)
    for stale in [*folder.rglob("*.py"), *folder.glob("*.whl")]:
        if stale.relative_to(folder).as_posix() not in files:
            stale.unlink()
    # Not resolved: a virtual environment's interpreter is a link to one that lacks its packages.
    _write(profile / "geohydro/engine.json", json.dumps({"python": sys.executable}).encode())
    for ini in _settings_files(profile, platform):
        _write(ini, _with_plugin_enabled(_read(ini)).encode(errors="surrogateescape"))
    return folder


def _settings_files(profile: Path, platform: str) -> list[Path]:
    folder = profile / ("qgis.org" if platform == "darwin" else "QGIS")
    files = [folder / f"{major}.ini" for major in _MAJORS]
    named = [file for file in files if file.stem in profile.parts]
    return named or [file for file in files if file.exists()] or files


def _with_plugin_enabled(text: str) -> str:
    """Qt's format is not configparser's, so all other lines are left byte for byte."""
    end = "\r\n" if "\r\n" in text else "\n"
    heading = f"[PythonPlugins]{end}"
    section = re.search(r"^\[PythonPlugins\]\r?$\n?((?:(?!\[).*\n?)*)", text, re.MULTILINE)
    if section is None:
        return f"{text}{end if text else ''}{heading}{PLUGIN}=true{end}"
    others = re.sub(rf"^(watchDog\\)?{PLUGIN} *=.*\n?", "", section[1], flags=re.MULTILINE)
    return f"{text[: section.start()]}{heading}{PLUGIN}=true{end}{others}{text[section.end() :]}"


def _read(path: Path) -> str:
    try:
        return path.read_bytes().decode(errors="surrogateescape") if path.is_file() else ""
    except OSError as error:
        raise GeohydroError(f"{path} cannot be read: {error.strerror}.") from None


def _write(path: Path, contents: bytes) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(contents)
        if path.exists():  # QGIS's settings may hold passwords, and be private for that reason
            scratch.chmod(path.stat().st_mode)
