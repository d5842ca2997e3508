"""Gathers the commands into one application."""

import importlib
import pkgutil
from typing import Annotated

import typer

from geohydro._version import __version__
from geohydro.cli import _commands
from geohydro.cli._command import Command
from geohydro.cli._help import CommandList


def _show_version(asked: bool) -> None:
    if asked:
        print(f"geohydro {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Watershed analysis from a DEM to a flood hydrograph, in one GeoPackage.

    Start with `geohydro demo`. Then analyse a DEM of your own with `geohydro run`, or download the
    data for a point with `geohydro fetch`.
    """


def build_app(first_word: str = "") -> typer.Typer:
    """If the command line's first word is a command, only that one is built, which is quicker."""
    app = typer.Typer(
        cls=CommandList,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    modules = {m.name.replace("_", "-"): m.name for m in pkgutil.iter_modules(_commands.__path__)}
    for name in [modules[first_word]] if first_word in modules else modules.values():
        importlib.import_module(f"{_commands.__name__}.{name}").register(app)
    for command in app.registered_commands:
        if not (command.cls and issubclass(command.cls, Command)):
            command.cls = Command
    return app
