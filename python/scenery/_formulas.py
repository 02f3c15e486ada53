"""This module writes the numbers and expressions of Python, numpy, sympy and Sage as formulas of the system file.

A decimal in a formula is exact. Only a bare decimal of the file can stand for a rounded number. So a float within a
formula is declared under `numbers`, and the formula has its name.
"""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from ._errors import error
from ._values import DOUBLE_BITS, float_bits, has_base, is_from, is_rational, parts

#: The names of declared numbers start with this letter, which users will hardly have taken.
PREFIX = "ƒ"

#: The library takes a bare decimal to be this near to the truth, relatively.
_DOUBLE_ERROR = 1e-13
#: A float with fewer bits is taken to be within this many units in its last place.
_NARROW_ULPS = 8
#: Its few bits could pass for a fraction, such as 887/1024 for √3/2. This factor spoils that, and is far within its error.
_NUDGE = 1 + math.pi * 1e-12
#: The library recognises a double as the fraction p/q if p·q is below about this.
_SIMPLE = 10**8

#: These are the formulas of constants and functions, by the lower-case names that sympy and Sage give them.
_TEMPLATES = {
    "pi": "pi",
    "imaginaryunit": "i",
    "exp1": "exp(1)",
    "goldenratio": "((1 + sqrt(5))/2)",
    "pow": "({0}^{1})",
    "conjugate": "conj({0})",
    "cot": "(cos({0})/sin({0}))",
    "sec": "(1/cos({0}))",
    "csc": "(1/sin({0}))",
    # The library's own `re` and `im` take no formula in z.
    **dict.fromkeys(["re", "real_part"], "(({0} + conj({0}))/2)"),
    **dict.fromkeys(["im", "imag_part"], "(({0} - conj({0}))/(2*i))"),
    **{name: name + "({0})" for name in ["exp", "log", "abs", "sin", "cos", "tan", "asin", "acos", "atan"]},
    **{"arc" + name: "a" + name + "({0})" for name in ["sin", "cos", "tan"]},
}


class _Node(NamedTuple):
    """The top of an expression is an operation with its operands, or a constant without any."""

    name: str
    operands: list[Any]


def has_z(formula: str) -> bool:
    """Tells whether the variable z appears in a formula, as it does in `2z` but not in `zeta`."""
    return any(name in ("z", "Z") for name in re.findall(r"[^\W\d]\w*", formula))


def shortest(real: Any, bits: int) -> float:
    """Returns a real float as a double. One with fewer bits goes by its own digits, so that 0.1 stays 0.1."""
    return float(str(real)) if bits < DOUBLE_BITS else float(real)


def is_simple(real: Any, bits: int) -> bool:
    """Tells whether a real float is a decimal so short that it is surely meant as it stands."""
    double = shortest(real, bits)
    if not math.isfinite(double):
        return False
    decimal = Decimal(repr(double)).normalize()
    fraction = Fraction(decimal)
    has_spare_digits = len(decimal.as_tuple().digits) <= bits * math.log10(2) - 1
    is_short = abs(fraction.numerator) * fraction.denominator < _SIMPLE
    return is_short and (has_spare_digits or fraction == Fraction(float(real)))


class Formulas:
    """Writes formulas, and collects the numbers that they need to have declared."""

    def __init__(self, *, rounded: bool) -> None:
        #: If this is false, floats are exact as they print.
        self.rounded = rounded
        #: This maps the TOML of each declared number to its name.
        self.names: dict[str, str] = {}
        #: This counts the floats that have been written.
        self.floats = 0

    def write(self, value: Any) -> str:
        """Returns a formula that can stand as an operand of any operation."""
        if is_rational(value):
            return f"({value})"
        if bits := float_bits(value):
            return self._float(value, bits)
        if is_from(value, "sympy"):
            return self._sympy(value)
        if is_from(value, "sage"):
            return self._sage(value)
        raise TypeError(f"expected a number, a formula or a list, not {type(value).__name__}")

    def _declare(self, toml: str) -> str:
        return self.names.setdefault(toml, f"{PREFIX}{len(self.names) + 1}")

    def _float(self, value: Any, bits: int) -> str:
        self.floats += 1
        size = sum(abs(float(part)) for part in parts(value))
        if not math.isfinite(size):
            raise error("Invalid", f"`{value!s}` is not a number that a double can hold")
        real, imaginary = (self._part(part, bits, size) for part in parts(value))
        return real if imaginary == "(0.0)" else f"({real} + {imaginary}*i)"

    def _part(self, part: Any, bits: int, size: float) -> str:
        """Writes the real or the imaginary part of a float whose modulus is at most `size`."""
        double = shortest(part, bits)
        if not self.rounded or is_simple(part, bits):
            return f"({double!r})"
        if bits >= DOUBLE_BITS:
            return self._declare(repr(double))
        # A rounded number minus itself is 0, with twice its error. Adding that widens the error to what the bits allow.
        blur = self._declare(repr(size * _NARROW_ULPS * 2.0**-bits / _DOUBLE_ERROR))
        return f"({self._declare(repr(float(part) * _NUDGE))} + ({blur} - {blur}))"

    def _sympy(self, value: Any) -> str:
        if has_base(value, "Symbol"):
            return _variable(value.name)
        if has_base(value, "ComplexRootOf"):
            return self._root(reversed(value.poly.all_coeffs()), complex(value))
        if has_base(value, "AlgebraicNumber"):
            return self.write(value.as_expr())
        return self._operation(value)

    def _sage(self, value: Any) -> str:
        if has_base(value, "Expression"):
            if value.is_symbol():
                return _variable(str(value))
            return self.write(value.pyobject()) if value.is_numeric() else self._operation(value)
        if has_base(value, "Polynomial"):
            z = _variable(value.variable_name())
            if value.degree() > 1:
                raise error("Invalid", f"`{value}` is not affine")
            return f"({self.write(value[1])}*{z} + {self.write(value[0])})"
        if hasattr(value, "minpoly") and value.parent().characteristic() == 0:
            try:
                near = complex(value)
            except TypeError:
                raise error("Invalid", f"`{value}` is no complex number; give its field an embedding") from None
            return self._root(value.minpoly().list(), near)
        raise error("Invalid", not_exact(value))

    def _operation(self, value: Any) -> str:
        name, operands = _node(value)
        if name == "exp" and (multiple := self._multiple_of_pi(operands[0])):
            # Only `cis` gives roots of unity exactly, and only if π is the last factor of its argument.
            return f"cis({multiple}/i*pi)"
        if name == "mul" and (multiple := self._multiple_of_pi(value)):
            return f"({multiple}*pi)"
        if name not in ("add", "mul", *_TEMPLATES):
            raise error("Invalid", not_exact(value))
        written = [self.write(operand) for operand in operands]
        if name in _TEMPLATES:
            return _TEMPLATES[name].format(*written)
        return "(" + (" + " if name == "add" else "*").join(written) + ")"

    def _multiple_of_pi(self, value: Any) -> str | None:
        """Writes the other factors of a product in which π is one factor."""
        name, factors = _node(value)
        others = [factor for factor in factors if _node(factor).name != "pi"]
        if name != "mul" or len(others) != len(factors) - 1:
            return None
        return "*".join(self.write(factor) for factor in others)

    def _root(self, coefficients: Iterable[Any], near: complex) -> str:
        """Writes the root that is near a point, of a polynomial whose coefficients come from the constant on."""
        rational = [Fraction(str(coefficient)) for coefficient in coefficients]
        if len(rational) == 2:
            return f"({-rational[0] / rational[1]})"
        if len(rational) == 3:
            # A square root needs no declaration, and so `search` can take it too.
            middle = -rational[1] / rational[2] / 2
            square = middle**2 - rational[0] / rational[2]
            is_upper = near.real > middle if square > 0 else near.imag > 0
            return f"({middle} {'+' if is_upper else '-'} sqrt({square}))"
        polynomial = " + ".join(f"({coefficient})*x^{power}" for power, coefficient in enumerate(rational))
        return self._declare(f'{{polynomial = "{polynomial}", near = "{near.real!r} + ({near.imag!r})*i"}}')


def _node(value: Any) -> _Node:
    if is_from(value, "sympy"):
        return _Node(type(value).__name__.lower(), list(value.args))
    operation = value.operator()
    if operation is None:
        return _Node("" if value.is_symbol() else str(value).replace("_", ""), [])
    # Sage has Python's own functions for sums, products and powers, and objects of its own for all others.
    name = getattr(operation, "__name__", None) or operation.name()
    return _Node(name.removesuffix("_vararg"), list(value.operands()))


def _variable(name: str) -> str:
    if name != "z":
        raise error("Invalid", f"a formula can have only the symbol z, not `{name}`")
    return name


def not_exact(value: Any) -> str:
    """Says that a symbolic value is refused."""
    return f"`{value}` cannot be kept exact; give an algebraic number of degree up to 32, or a float"
