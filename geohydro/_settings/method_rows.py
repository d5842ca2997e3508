"""What a row of the table of methods holds, and the settings that are made from such rows."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any, Literal

from pydantic import create_model

from geohydro._settings.fields import FileKind, Group, Word, in_unit, setting


@dataclass(frozen=True)
class FitRange:
    """The values that calibration may try, and the one it starts from if the user gave none."""

    low: float
    high: float
    start: float
    unit: str = ""
    logarithmic: bool = True

    def value_at(self, share: float) -> float | str:
        """The setting that lies this share of the way from `low` to `high`."""
        if self.logarithmic:
            return self.as_setting(self.low * (self.high / self.low) ** share)
        return self.as_setting(self.low + (self.high - self.low) * share)

    def share_of(self, given: float | str | None) -> float:
        """How far from `low` to `high` a setting lies."""
        value = self.start if given is None else in_unit(given, self.unit)
        value = min(max(value, self.low), self.high)
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def as_setting(self, value: float) -> float | str:
        return f"{value:.5g}{self.unit}" if self.unit else float(f"{value:.5g}")


@dataclass(frozen=True)
class Parameter:
    """A setting that belongs to one or more methods."""

    name: str
    annotation: Any
    text: str
    _: KW_ONLY
    keyword: str | None = None
    """The argument of the method's maker that takes it. None if it only describes a file."""
    unit: str = ""
    """The unit in which that argument takes it."""
    default: Any = None
    metavar: str = "NUMBER"
    bounds: dict | None = None
    source: str = ""
    file: FileKind | None = None
    fit: FitRange | None = None


@dataclass(frozen=True)
class Method:
    """One loss, transform or routing."""

    maker: str
    """The class or function in `runoff` that makes it, as `module:name`. It is named and not
    imported, so that `geohydro --help` loads no compiled code."""
    parameters: tuple[Parameter, ...] = ()
    _: KW_ONLY
    source: str = ""
    fits: tuple[str | tuple[str, str], ...] | None = None
    """What calibration fits, by default every parameter with a range. Of a pair, it fits the first
    if the user gave that one, and otherwise the second."""
    varies_with: Literal["curve number", "mean curve number", "texture", "pavement"] | None = None
    """What makes a loss differ from place to place. Texture includes pavement."""
    leaves_surface_flow: bool = False
    """Whether a loss is a law of infiltration, whose excess all runs over the surface."""
    follows: Literal["network", "time-area", "times"] | None = "times"
    """What a transform takes from the velocity field: its hillsides and channels, each cell's
    travel time, only their summary, or nothing."""

    @property
    def by_curve_number(self) -> bool:
        return self.varies_with in ("curve number", "mean curve number")

    @property
    def by_texture(self) -> bool:
        return self.varies_with == "texture"

    @property
    def required(self) -> tuple[str, ...]:
        """The settings without a default. A loss by texture can take its own from the soil."""
        return tuple(p.name for p in self.parameters if p.default is None and p.name != "texture")

    def arguments(self, settings: Any) -> dict[str, Any]:
        """The maker's arguments, each in its own unit."""
        given = ((p, getattr(settings, p.name)) for p in self.parameters if p.keyword)
        return {
            str(p.keyword): in_unit(value, p.unit) if p.unit and value is not None else value
            for p, value in given
        }

    def fitted(self, settings: Any) -> list[str]:
        """The settings that calibration fits."""
        if self.fits is None:
            return [p.name for p in self.parameters if p.fit]
        return [
            name if isinstance(name, str) else name[getattr(settings, name[0]) is None]
            for name in self.fits
        ]


def with_methods(table: Mapping[str, Mapping[str, Method]]) -> Callable[[Any], Any]:
    """Give a group of settings its methods' names as choices, each followed by their parameters."""

    def extended(group: type[Group]) -> type[Group]:
        fields: dict[str, Any] = {}
        for name, field in group.model_fields.items():
            fields[name] = field.annotation, field
            if name in table:
                choice: Any = Annotated[Literal[tuple(table[name])], Word]
                fields[name] = choice | None if field.default is None else choice, field
                fields |= _parameter_fields(name, table[name])
        return create_model(group.__name__, __base__=Group, __doc__=group.__doc__, **fields)

    return extended


def _parameter_fields(kind: str, methods: Mapping[str, Method]) -> dict[str, Any]:
    fields = {}
    for p in (p for method in methods.values() for p in method.parameters):
        users = [name for name, method in methods.items() if p in method.parameters]
        about = {"only": (kind, *users), "source": p.source, "file": p.file}
        fields[p.name] = (
            p.annotation | None if p.default is None else p.annotation,
            setting(p.default, p.text, p.metavar, p.bounds, **about),
        )
    return fields
