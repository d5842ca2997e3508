"""The `geohydro` command. Its flags are public; its Python names are not."""

import atexit
import gc
import sys
from collections.abc import Sequence

from geohydro._settings.keywords import keeping_flags
from geohydro._shared.errors import GeohydroError, collect_warnings, out_of_memory, severity_rank
from geohydro.cli._app import build_app
from geohydro.cli._console import show_error, show_warning

__all__: list[str] = []


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status.

    0 is done, 2 bad input, 3 a batch in which jobs failed, and 130 Ctrl-C.
    """
    if arguments is None:  # The process is ours.
        _collect_garbage_seldom()
    for stream in (sys.stdout, sys.stderr):
        # A legacy code page lacks ² and ³; that must not end a finished run in a traceback.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    status = 0
    with collect_warnings() as warnings, keeping_flags():
        try:
            app = build_app(*(sys.argv[1:] if arguments is None else arguments)[:1])
            # On Windows, Click would take dem[1].tif for a pattern, and read dem1.tif instead.
            app(arguments, prog_name="geohydro", windows_expand_args=False)
        except GeohydroError as error:
            show_error(out_of_memory(error) or error)
            return 2
        except KeyboardInterrupt:
            return 130
        except SystemExit as stop:
            status = int(stop.code or 0)
        except Exception as fault:
            if (shortage := out_of_memory(fault)) is None:
                raise
            show_error(shortage)
            return 2
    for warning in sorted(warnings, key=lambda warning: severity_rank(warning.severity)):
        show_warning(warning)
    return status


def _collect_garbage_seldom() -> None:
    """During the imports and at exit it would cost a quarter of a small run, and find little."""

    def after_the_imports(phase: str, info: dict[str, int]) -> None:
        gc.set_threshold(100_000, 20, 100)

    gc.set_threshold(1_000_000)
    gc.callbacks.append(after_the_imports)
    atexit.register(gc.freeze)
