"""Sage's values are read exactly. Sage is too large to install here, so classes with its names and methods stand in."""

import numbers
import operator
from fractions import Fraction
from types import SimpleNamespace
from typing import Any

import pytest
import scenery
from scenery import System, Zoom


class Element:
    __module__ = "sage.structure.element"

    def __init__(self, value: Any, characteristic: int = 0) -> None:
        self.value = value
        self.characteristic = characteristic

    def parent(self) -> Any:
        return SimpleNamespace(characteristic=lambda: self.characteristic)

    def __str__(self) -> str:
        return str(self.value)

    def __complex__(self) -> complex:
        return complex(self.value)


@numbers.Rational.register
class Rational(Element):
    """Unlike a Fraction's, its numerator is a method."""

    def numerator(self) -> int:
        return Fraction(self.value).numerator


@numbers.Integral.register
class Integer(Element):
    def __index__(self) -> int:
        return int(self.value)


@numbers.Complex.register
class ComplexNumber(Element):
    def prec(self) -> int:
        return 53

    def real(self) -> float:
        return complex(self).real

    def imag(self) -> float:
        return complex(self).imag


@numbers.Complex.register
class AlgebraicNumber(Element):
    """Sage counts it as complex, but it is exact."""

    def __init__(self, value: complex, coefficients: list[int], characteristic: int = 0) -> None:
        super().__init__(value, characteristic)
        self.coefficients = coefficients

    def minpoly(self) -> Any:
        return SimpleNamespace(list=lambda: [Rational(coefficient) for coefficient in self.coefficients])


class Vector(Element):
    def __iter__(self) -> Any:
        return iter(self.value)


class Matrix(Element):
    def rows(self) -> list[Vector]:
        return [Vector(row) for row in self.value]

    def __array__(self) -> None:
        raise AssertionError("an array would round the entries")


class Expression(Element):
    """Its value is a number, the name of a symbol or a constant, or the operator of its operands."""

    def __init__(self, value: Any, *operands: Any) -> None:
        super().__init__(value)
        self.items = [item if isinstance(item, Expression) else Expression(item) for item in operands]

    def is_symbol(self) -> bool:
        return self.value == "z"

    def is_numeric(self) -> bool:
        return isinstance(self.value, Element)

    def pyobject(self) -> Any:
        return self.value

    def operator(self) -> Any:
        return self.value if self.items else None

    def operands(self) -> list["Expression"]:
        return self.items


ADD = SimpleNamespace(__name__="add_vararg")
MUL = SimpleNamespace(__name__="mul_vararg")
EXP = SimpleNamespace(name=lambda: "exp")
CONJUGATE = SimpleNamespace(name=lambda: "conjugate")
HALF = Rational("1/2")


@pytest.mark.parametrize(
    ("digit", "formula"),
    [
        (Integer(10**25 + 1), "z + 10^25 + 1"),
        (Rational("1/3"), "z + 1/3"),
        (ComplexNumber(0.5 + 3**0.5 / 2 * 1j), "z + w6"),
        (AlgebraicNumber(-1j, [1, 0, 1]), "z - i"),
        (AlgebraicNumber(2 ** (1 / 3), [-2, 0, 0, 1]), "z + 2^(1/3)"),
        (Matrix([[Integer(1), Integer(0), Rational("1/3")], [Integer(0), Integer(1), HALF]]), "z + 1/3 + i/2"),
        (Expression(MUL, Expression(operator.pow, Integer(3), HALF), HALF), "z + sqrt(3)/2"),
        (Expression(EXP, Expression(MUL, "pi", AlgebraicNumber(2j / 7, [4, 0, 49]))), "z + w7"),
        (Expression(ADD, Expression(CONJUGATE, "z"), Integer(1)), "conj(z) + 1"),
    ],
)
def test_sage_is_read_exactly(digit: Any, formula: str) -> None:
    system = System(g=Integer(2), h=[Integer(0), digit])
    assert system.exact and system.f == System(g=2, h=["z", formula]).f


@pytest.mark.parametrize("digit", [Expression("pi"), AlgebraicNumber(2, [3, 1], characteristic=5)])
def test_what_is_no_algebraic_number_is_refused(digit: Any) -> None:
    with pytest.raises(scenery.Error, match=r"^h\[1\]: .* cannot be kept exact"):
        System(g=2, h=[0, digit])


def test_sage_makes_every_integer_that_is_typed_its_own() -> None:
    zoom = Zoom(System.load("gasket")).enter(Integer(2), Vector([Integer(1), Integer(3)]))
    assert zoom.step(Integer(2), seed=Integer(1)).back(Integer(2)).word == [2, 1, 3]
    assert zoom.draw(Integer(8), Integer(4), ratio=Rational("3/2")).width == 8
