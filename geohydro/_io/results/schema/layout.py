"""How a table of the GeoPackage is described."""

from dataclasses import dataclass

# The types of a column, as pandas names them.
REAL, INTEGER, OPTIONAL_INTEGER, TEXT, YES_NO = "float64", "int64", "Int64", "object", "boolean"


@dataclass(frozen=True)
class Layout:
    description: str
    columns: dict[str, tuple[str, str]]  # type, and description with unit
    geometry: str | None = None
    always: bool = False  # written even when empty


def table(
    description: str,
    geometry: str | None = None,
    always: bool = False,
    **columns: str | tuple[str, str],
) -> Layout:
    typed = {name: c if isinstance(c, tuple) else (REAL, c) for name, c in columns.items()}
    return Layout(description, {"basin_id": (INTEGER, "The basin")} | typed, geometry, always)


SCENARIO, STORM = (TEXT, "The scenario"), (TEXT, "The storm")
ORDER = (INTEGER, "Horton-Strahler order")
IN_RANGE = (YES_NO, "Whether the basin is within the method's range; NULL if none is known")
