"""Python's values as the library's texts, and back. Nothing exact is rounded on the way."""

import json
import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

Number = int | Fraction | float
Rows = list[list[Number]]

#: The options whose pair is a size or a range, with what stands between the two.
_BETWEEN = {"size": "x"} | dict.fromkeys(
    ["neighbours", "dimension", "boundary_dimension", "neighbourhoods", "mean_neighbours"], ".."
)


class Toml:
    """Writes values of a system file, and notes whether any was a float."""

    has_floats = False

    def __call__(self, value: Any) -> str:
        if isinstance(value, list | tuple):
            return f"[{','.join([self(item) for item in value])}]"
        if isinstance(value, bool):
            return str(value).lower()
        if type(value) is int and abs(value) < 2**63:
            return str(value)
        if isinstance(value, str):
            return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
        if isinstance(value, numbers.Rational | Decimal):
            return f'"{value}"'
        if isinstance(value, numbers.Real):
            self.has_floats = True
            # By its own digits, so that a single 0.1 stays 0.1.
            return repr(float(str(value)))
        if isinstance(value, numbers.Complex):
            return f'"{value.real} + ({value.imag})*i"'
        if isinstance(value, Mapping):
            return "{" + ",".join(f"{self(key)} = {self(item)}" for key, item in value.items()) + "}"
        if hasattr(value, "__array__") and not hasattr(value, "rows"):
            import numpy

            array = numpy.asarray(value)
            return self(list(array) if array.ndim else array.item())
        if isinstance(value, Iterable) and not isinstance(value, bytes):
            return self(list(value))
        raise TypeError(f"expected a number, a formula or a list, not {type(value).__name__}")


def _text(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, complex):
        return f"{value.real} + ({value.imag})*i"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return _BETWEEN.get(name, ",").join("" if item is None else str(item) for item in value)
    return str(value)


def pairs(options: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The options that are given, as the command line would have them."""
    return [(name, _text(name, value)) for name, value in options.items() if value is not None]


def exact(value: Any) -> Any:
    """Nested lists of JSON numbers, with each "p/q" as a Fraction."""
    if isinstance(value, list):
        return [exact(item) for item in value]
    if isinstance(value, str):
        fraction = Fraction(value)
        return fraction.numerator if fraction.denominator == 1 else fraction
    return value
