"""`geohydro legend`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from geohydro._settings.cover import LEGEND_NAMES
from geohydro._shared.atomic import check_output
from geohydro.cli._flags import OverwriteFlag


def register(app: typer.Typer) -> None:
    app.command()(legend)


def legend(
    name: Annotated[str, typer.Argument(help=f"One of {', '.join(LEGEND_NAMES)}.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A CSV or xlsx file. Default: print it.")
    ] = None,
    condition: Annotated[str, typer.Option(help="poor, fair or good.")] = "fair",
    overwrite: OverwriteFlag = False,
) -> None:
    """Write a land-cover legend as a table to edit and pass to --legend."""
    from geohydro import cover
    from geohydro._io.maps.legend import legend_table
    from geohydro._io.tables.table_writer import csv_text, write_table

    word: Any = condition.lower()
    table = legend_table(cover.legend(name.lower().replace("_", "-"), word))
    if output is None:
        print(csv_text(table), end="")
        return
    check_output(output, overwrite=overwrite)
    write_table(table, output)
    print(f"Wrote {output}")
