"""This module tells apart the kinds of value that users pass: lists of any sort, and numbers of any library.

It knows the values of sympy and Sage by their classes, and imports neither.
"""

import numbers
import operator
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias

from ._errors import error

if TYPE_CHECKING:
    import numpy

Number = int | Fraction | float
Rows = list[list[Number]]
Switch: TypeAlias = "bool | numpy.bool_"

#: A double has so many significant bits.
DOUBLE_BITS = 53


def is_from(value: Any, package: str) -> bool:
    """Tells whether a value's class, or one of its bases, belongs to a package."""
    return any(base.__module__.partition(".")[0] == package for base in type(value).__mro__)


def has_base(value: Any, name: str) -> bool:
    """Tells whether a value's class, or one of its bases, has this name."""
    return any(base.__name__ == name for base in type(value).__mro__)


def plain(value: Any) -> Any:
    """Turns any sequence, array or matrix into a list, and unwraps numpy's bools and its arrays of one number."""
    if isinstance(value, list | str | bytes | numbers.Number | Mapping):
        return value
    if is_from(value, "sympy"):
        if hasattr(value, "tolist"):
            return _matrix_or_vector(value.tolist()) if has_base(value, "MatrixBase") else value.tolist()
    elif is_from(value, "sage") and has_base(value, "Element"):
        if has_base(value, "Matrix"):
            return _matrix_or_vector([list(row) for row in value.rows()])
        # A polynomial can be iterated too, but it is a formula.
        return list(value) if has_base(value, "Vector") else value
    elif hasattr(value, "__array__"):
        import numpy

        array = numpy.asarray(value)
        if array.ndim:
            return list(array)
        return bool(array) if array.dtype == bool else array[()]
    return list(value) if isinstance(value, Iterable) else value


def _matrix_or_vector(rows: list[list[Any]]) -> list[Any]:
    """Flattens a single column or row. The shapes 1×1 and 1×2 stay, since they are maps of the line."""
    is_column = len(rows) > 1 and len(rows[0]) == 1
    is_row = len(rows) == 1 and len(rows[0]) > 2
    return [entry for row in rows for entry in row] if is_column or is_row else rows


def is_rational(value: Any) -> bool:
    """Tells whether a value is a rational number that prints exactly."""
    return isinstance(value, numbers.Rational | Decimal)


def float_bits(value: Any) -> int | None:
    """Returns the significant bits of a real or complex float of any library, and None for any other value."""
    if isinstance(value, float | complex):
        return DOUBLE_BITS
    if is_from(value, "sympy"):
        return int(value._prec) if getattr(value, "is_Float", False) else None
    if not isinstance(value, numbers.Complex) or is_rational(value):
        return None
    if is_from(value, "sage"):
        # Sage counts its algebraic numbers as complex too, and those have no precision.
        return int(value.prec()) if hasattr(value, "prec") else None
    if is_from(value, "numpy"):
        import numpy

        return int(numpy.finfo(numpy.asarray(value).dtype).nmant) + 1
    return DOUBLE_BITS


def is_symbolic(value: Any) -> bool:
    """Tells whether a value is one of sympy's or Sage's, and is neither rational nor a float."""
    return (is_from(value, "sympy") or is_from(value, "sage")) and not is_rational(value) and not float_bits(value)


def parts(value: Any) -> tuple[Any, Any]:
    """Returns the real and the imaginary part of a number."""
    if is_from(value, "sympy"):
        real, imaginary = value.as_real_imag()
        return real, imaginary
    if is_from(value, "sage"):
        return value.real(), value.imag()
    return value.real, value.imag


def count(name: str, value: SupportsIndex, bits: int = 64) -> int:
    """Returns an integer of any library as an int, if it is not negative and fits into so many bits."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"`{name}` must be an integer, not {type(value).__name__}") from None
    if number < 0:
        raise error("Invalid", f"`{name}` cannot be negative")
    if number.bit_length() > bits:
        raise error("Limit", f"`{name}` is far past the limit")
    return number


def exact(value: Any) -> Any:
    """Turns each "p/q" in nested lists of JSON numbers into a Fraction."""
    if isinstance(value, list):
        return [exact(item) for item in value]
    if isinstance(value, str):
        fraction = Fraction(value)
        return fraction.numerator if fraction.denominator == 1 else fraction
    return value
