"""This module writes the values of options as the texts that the command line would have."""

import numbers
import os
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from typing import Any

from ._errors import error
from ._values import DOUBLE_BITS, float_bits, is_from, is_symbolic, parts, plain

#: The two ends of these ranges are both included. That of `frames` is not, as in Python.
_CLOSED_RANGES = ["neighbours", "dimension", "boundary_dimension", "neighbourhoods", "mean_neighbours"]
#: The items of these options are not parted by commas.
_SEPARATORS = {"size": "x", "frames": ".."} | dict.fromkeys(_CLOSED_RANGES, "..")
#: An irrational number gets so many digits, and a centre so many beyond its span. They cover the library's largest
#: coordinate, which has 30, and the pixels of the widest picture.
_DIGITS = 40
#: The library takes no span with more decimal places.
_MOST_PLACES = 10_000


def texts(options: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Returns the names and texts of the options that are not None."""
    written = {name: _text(name, value) for name, value in options.items() if value is not None and name != "at"}
    if options.get("at") is not None:
        written["at"] = _centre(options["at"], _DIGITS + _places(written.get("span", "1")))
    return list(written.items())


def _text(name: str, value: Any) -> str:
    if isinstance(value, bool | int | str):
        return str(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    separator = _SEPARATORS.get(name, ",")
    if isinstance(value, range) and value.step == 1 and separator == "..":
        value = [value.start, value.stop - 1 if name in _CLOSED_RANGES else value.stop]
    value = plain(value)
    if name in ("palette", "background") and isinstance(value, list):
        colours = [value] if all(isinstance(item, numbers.Real) for item in value) else value
        return ",".join(_colour(name, plain(colour)) for colour in colours)
    if isinstance(value, list):
        return separator.join("" if item is None else _item(name, item, _DIGITS) for item in value)
    return _item(name, value, _DIGITS)


def _colour(name: str, colour: Any) -> str:
    """Writes a colour that is a text, three integers up to 255, or as in matplotlib three or four floats up to 1."""
    if not isinstance(colour, list):
        return str(colour)
    top = 255 if all(isinstance(channel, numbers.Integral) for channel in colour) else 1
    if len(colour) not in (3, 4) or not all(isinstance(c, numbers.Real) and 0 <= float(c) <= top for c in colour):
        raise error("Invalid", f"`{name}`: expected three integers up to 255 or floats up to 1, but found `{colour}`")
    return "#" + "".join(f"{round(255 * float(channel) / top):02x}" for channel in colour[:3])


def _item(name: str, value: Any, digits: int) -> str:
    if is_symbolic(value):
        return str(_evaluated(name, value, digits))
    # Sage and sympy print only 15 of a double's 17 digits. Their floats can also be too small for a double.
    if float_bits(value) == DOUBLE_BITS and parts(value)[1] == 0:
        real = parts(value)[0]
        return repr(float(real)) if float(real) or not real else str(real)
    return str(value)


def _evaluated(name: str, value: Any, digits: int) -> Any:
    """Works out a symbolic number to so many digits."""
    try:
        complex(value)
    except TypeError:
        raise error("Invalid", f"`{name}`: expected a number, but found `{value}`") from None
    return value.evalf(digits) if is_from(value, "sympy") else value.numerical_approx(digits=digits)


def _places(span: str) -> int:
    """Returns about how many decimal places come before the first digit of a span."""
    numerator, _, denominator = span.partition("/")
    try:
        places = Decimal(denominator or 1).adjusted() - Decimal(numerator).adjusted()
    except InvalidOperation:
        # The library refuses this span, and says why.
        return 0
    return min(max(places, 0), _MOST_PLACES)


def _centre(at: Any, digits: int) -> str:
    """Writes the centre of a window, which is a text, a list of coordinates, or a real or complex number."""
    at = plain(at)
    if isinstance(at, list) and len(at) == 1:
        at = plain(at[0])
    if is_symbolic(at):
        at = list(parts(_evaluated("at", at, digits)))
    elif float_bits(at) and not isinstance(at, numbers.Real):
        at = list(parts(at))
    coordinates = at if isinstance(at, list) else [at]
    return ",".join(_item("at", coordinate, digits) for coordinate in coordinates)
