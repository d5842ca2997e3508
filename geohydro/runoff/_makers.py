"""Finds a loss, transform or routing by the name that the table of methods gives it."""

import pkgutil
from collections.abc import Callable
from functools import partial
from typing import Any


def maker(name: str, **parameters: Any) -> Callable[..., Any]:
    """The class or function `module:name` of this package, with the run's parameters filled in."""
    return partial(pkgutil.resolve_name(f"{__package__}.{name}"), **parameters)
