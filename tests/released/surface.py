"""The public surface as text. `python -m tests.released.surface` adds to its record."""

import importlib
import inspect
from pathlib import Path

import typer.main

import geohydro
from geohydro._io.results.schema import RASTERS, TABLES
from geohydro._report.figures.plots import Plots
from geohydro.cli._app import build_app
from geohydro.cli._setting_flags import choices

RECORD = Path(__file__).with_name("surface.txt")
PACKAGES = "climate cover hydraulics network rainfall records runoff terrain timing"


def call_text(function):
    """`a b= * c d=`: parameters in order, with `=` on those that have a default."""
    words = []
    for p in inspect.signature(function).parameters.values():
        if p.kind == p.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if (
            p.name[0] != "_"
            and p.name != "self"
            and p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
        ):
            words.append(p.name + "=" * (p.default is not p.empty))
    return words


def of_object(name, value):
    if inspect.isfunction(value) or inspect.ismethod(value):
        yield f"call {name}", call_text(value)
    elif inspect.isclass(value) and value is not geohydro.Settings:
        ours = [base for base in value.__mro__ if base.__module__.startswith("geohydro")]
        members = {
            m for base in ours for m in (*vars(base), *inspect.get_annotations(base)) if m[0] != "_"
        }
        yield f"class {name}", sorted(members)
        if value is not geohydro.Result and any("__init__" in vars(base) for base in ours):
            yield f"call {name}", call_text(value.__init__)
        for member in sorted(members):
            if inspect.isroutine(method := getattr(value, member, None)):
                yield from of_object(f"{name}.{member}", method)


def surface():
    for module in (geohydro, *(importlib.import_module(f"geohydro.{p}") for p in PACKAGES.split())):
        yield f"module {module.__name__}", sorted(module.__all__)
        for name in sorted(module.__all__):
            yield from of_object(f"{module.__name__}.{name}", getattr(module, name))
    yield "class Result.plot", sorted(name for name in vars(Plots) if name[0] != "_")
    for name, field in geohydro.Settings.model_fields.items():
        yield f"setting {name}", list(choices(field.annotation))
    commands = list(typer.main.get_command(build_app()).commands.items())
    for name, command in commands:
        commands += [(f"{name} {n}", c) for n, c in getattr(command, "commands", {}).items()]
        if not command.hidden:
            flags = [o for p in command.params for o in p.opts + p.secondary_opts if o[0] == "-"]
            yield f"command {name}", flags
    for name, layout in TABLES.items():
        yield f"table {name}", list(layout.columns)
    yield "rasters", list(RASTERS)


def recorded():
    pairs = (line.partition(":") for line in RECORD.read_text("utf-8").splitlines())
    return [(key, words.split()) for key, _, words in pairs]


if __name__ == "__main__":
    RECORD.touch()
    known = recorded()
    with RECORD.open("a", encoding="utf-8") as file:
        for key, words in surface():
            if (key, words) not in known:
                print(f"{key}:", *words, file=file)
