"""Checks on the shape of arguments, shared by the rainfall and runoff packages."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.errors import GeohydroError, suggestion
from geohydro._shared.limits import MAX_TIME_STEPS


def number(name: str, value: ArrayLike, **bounds: float) -> float:
    """One finite number within the bounds of `checked`."""
    array = checked(name, value, **bounds)
    if array.ndim:
        raise GeohydroError(f"{name} must be one number, not an array of shape {array.shape}.")
    return float(array)


def series(name: str, values: ArrayLike, shortest: int = 1, **bounds: float) -> Floats:
    """A row of at least `shortest` finite numbers within the bounds of `checked`."""
    array = checked(name, values, **bounds)
    if array.ndim != 1 or array.size < shortest:
        raise GeohydroError(
            f"{name} must be a list of {shortest} or more numbers, not of shape {array.shape}."
        )
    return array


def require_rising(name: str, values: Floats, *, strictly: bool = True) -> None:
    """Refuse a series that falls, or with `strictly` one that repeats a value."""
    gains = np.diff(values)
    wrong = np.flatnonzero(gains <= 0 if strictly else gains < 0)
    if wrong.size:
        at = wrong[0]
        raise GeohydroError(
            f"{name} must {'rise' if strictly else 'not fall'} from each value to the next, "
            f"but value {at + 2} is {values[at + 1]:g} after {values[at]:g}."
        )


def require_same_length(**named: Floats) -> None:
    """Refuse series that cannot be paired value by value."""
    lengths = [len(values) for values in named.values()]
    if len(set(lengths)) > 1:
        raise GeohydroError(
            f"{' and '.join(named)} must be equally long, "
            f"not {' and '.join(map(str, lengths))} values."
        )


def broadcast(**named: Floats) -> tuple[Floats, ...]:
    """The arrays in their common shape, refused by name where there is none."""
    try:
        return tuple(np.broadcast_arrays(*named.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in named.items())
        raise GeohydroError(
            f"The shapes do not match: {shapes}. Give one value, or equally many of each."
        ) from None


def choice(name: str, word: str, known: Iterable[str]) -> str:
    """`word` in lower case, refused unless it is one of the known words."""
    known, plain = list(known), str(word).strip().lower()
    if plain not in known:
        raise GeohydroError(
            f"{name} must be one of {', '.join(known)}, not '{word}'.{suggestion(plain, known)}"
        )
    return plain


def look_up(name: str, words: ArrayLike, table: Mapping[str, Sequence[float]]) -> Floats:
    """The table's row for each word, along a new last axis."""
    distinct, index = np.unique(np.asarray(words, dtype=str), return_inverse=True)
    if not distinct.size:
        raise GeohydroError(f"{name} is empty. Give one or more of {', '.join(table)}.")
    return np.array([table[choice(name, word, table)] for word in distinct])[index]


def freeze(instance: object, **fields: Floats | float) -> None:
    """Store checked values on a frozen dataclass, as copies that no one can change."""
    for name, value in fields.items():
        copy = np.array(value)
        copy.flags.writeable = False
        object.__setattr__(instance, name, copy if copy.ndim else float(copy))


def step_count(what: str, duration_s: float, step_s: float) -> int:
    """How many steps cover a duration, refused beyond the limit."""
    steps = duration_s / step_s - 1e-9  # so that rounding error adds no step
    if steps > MAX_TIME_STEPS:
        raise GeohydroError(
            f"{what} lasts {duration_s / 3600:.4g} h, which is more than {MAX_TIME_STEPS:,} steps "
            f"of {step_s:g} s. Check the units, or use a longer step."
        )
    return max(1, math.ceil(steps))
