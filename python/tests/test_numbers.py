"""Floats count as rounded wherever they enter, and the numbers of numpy, sympy and Sage as what they are."""

import cmath
import math
import subprocess
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy
import pytest
import scenery
import sympy
from scenery import System, Zoom

z = sympy.Symbol("z")
W6 = cmath.exp(1j * math.pi / 3)
HEXAGON = [0, *(cmath.exp(1j * math.pi * k / 3) for k in range(6))]
HEXAGON_FORMULAS = ["z", *(f"z + w6^{k}" for k in range(6))]
GOSPER = System(g="2 + w6", h=HEXAGON_FORMULAS)
SYMPY_W6 = sympy.exp(2 * sympy.pi * sympy.I / 6)


def rows(factor: complex, shift: complex) -> list[list[float]]:
    return [[factor.real, -factor.imag, shift.real], [factor.imag, factor.real, shift.imag]]


@pytest.mark.parametrize(
    "arguments",
    [
        {"g": 2 + W6, "h": HEXAGON_FORMULAS},
        {"g": 2 + W6, "h": HEXAGON},
        {"g": "2 + w6", "h": HEXAGON},
        {"g": numpy.complex128(2 + W6), "h": numpy.array(HEXAGON)},
        {"g": numpy.clongdouble(2 + W6), "h": numpy.array(HEXAGON, dtype=numpy.clongdouble)},
        {"g": 2 + W6, "h": [Fraction(0), "1", "z + g - 2", "w6^2", HEXAGON[4], SYMPY_W6**4, rows(1, HEXAGON[6])]},
        {"g": "2 + w", "h": ["z", *(f"z + w^{k}" for k in range(6))], "numbers": {"w": W6}},
        {"g": sympy.N(2 + SYMPY_W6), "h": [z + sympy.sympify(digit) for digit in HEXAGON]},
        {"g": sympy.N(2 + SYMPY_W6, 50), "h": HEXAGON_FORMULAS},
        {"g": 2 + SYMPY_W6, "h": [0, *(SYMPY_W6**k for k in range(6))]},
        {"f": [(z + digit) / (2 + W6) for digit in HEXAGON]},
        {"g": 2 + W6, "sets": {"island": {"h": HEXAGON}}},
    ],
)
def test_the_gosper_island_is_the_same_however_it_is_given(arguments: dict[str, Any]) -> None:
    system = System(**arguments)
    report = system.check(quick=True)
    assert (system.exact, report.osc, report.proper_neighbours) == (True, "holds", 6)
    assert system.f == GOSPER.f


@pytest.mark.parametrize(
    "narrow",
    [
        numpy.complex64,
        lambda x: sympy.N(x, 3),
        lambda x: sympy.N(x, 8),
    ],
)
def test_floats_of_few_bits_prove_nothing_false(narrow: Callable[[complex], Any]) -> None:
    system = System(g=narrow(2 + W6), h=[narrow(digit) for digit in HEXAGON])
    assert not system.exact and system.check(quick=True, budget=2000).osc == "unknown"
    assert numpy.allclose(numpy.array(system.f, dtype=float), numpy.array(GOSPER.f, dtype=float), atol=1e-3)


@pytest.mark.parametrize("dtype", [numpy.float16, numpy.float32])
def test_real_floats_of_few_bits_are_exact_only_if_they_are_short(dtype: Any) -> None:
    system = System(f=numpy.array([rows(1 / (2 + W6), digit) for digit in HEXAGON], dtype=dtype))
    assert not system.exact and system.check(quick=True, budget=2000).osc == "unknown"
    assert System(f=numpy.array([[[0.1, 0.375]]], dtype=dtype)).f == [[[Fraction(1, 10), Fraction(3, 8)]]]


def test_tiny_parts_and_exponents() -> None:
    i = cmath.exp(1j * math.pi / 2)
    assert i.real != 0
    assert System(g=1 + i, h=[0, i]).h == System(g=2, h=["z", "z + i"]).h
    assert System(g=2, h=[0, 1e-20, 1e-20j]).h == [rows(1, 0), rows(1, 1e-20), rows(1, 1e-20j)]
    assert System(g=2, h=[0, 1e20 + 1e20j]).h == [rows(1, 0), rows(1, 1e20 + 1e20j)]


def test_a_complex_float_without_a_simple_value_is_approximate_unless_told_otherwise() -> None:
    assert not System(g=2 * cmath.exp(1j), h=[0, 1]).exact
    assert System(g=2 * cmath.exp(1j), h=[0, 1], rounded=False).exact
    typed = System(g=1.23 + 1.456j, h=[0, "sqrt(2)"])
    assert typed.exact and typed.g == [[Fraction("1.23"), -Fraction("1.456")], [Fraction("1.456"), Fraction("1.23")]]


@pytest.mark.parametrize("g", [1 + W6, numpy.complex128(1 + W6), 1 + SYMPY_W6])
def test_a_search_recognises_its_expansion(g: Any) -> None:
    family = {"group": "Z6", "maps": 3, "range": 1, "seed": 1}
    assert next(scenery.search(g, **family)).to_toml() == next(scenery.search("1 + w6", **family)).to_toml()


@pytest.mark.parametrize("g", [2 * cmath.exp(1j), numpy.complex64(1 + W6), math.pi])
def test_a_search_refuses_an_expansion_that_is_not_exact(g: Any) -> None:
    with pytest.raises(scenery.Error, match="exact g"):
        scenery.search(g)


def test_a_number_is_a_digit() -> None:
    for h in [[0, 1, 1j], numpy.array([0, 1, 1j], dtype=numpy.complex64), sympy.Matrix([0, 1, sympy.I]), ["0", 1, "i"]]:
        assert System(g=2, h=h).to_toml() == System(g=2, h=["z", "z + 1", "z + i"]).to_toml()
    assert System(g=3, h=numpy.arange(0, 4, 2)).h == [rows(1, 0), rows(1, 2)]


@pytest.mark.parametrize(
    ("value", "formula"),
    [
        (z / 3 + sympy.Rational(10**30 + 1, 10**30), "z/3 + 1 + 1e-30"),
        (z / 3 + sympy.sqrt(3) / 2, "z/3 + sqrt(3)/2"),
        (z * sympy.exp(2 * sympy.pi * sympy.I / 7) / 2, "z*w7/2"),
        (z / 3 + sympy.cos(sympy.pi / 5), "z/3 + (1 + sqrt(5))/4"),
        (z / 3 + sympy.cos(sympy.pi / 7), "z/3 + cos(pi/7)"),
        (z / 3 + sympy.cot(sympy.pi / 7), "z/3 + 1/tan(pi/7)"),
        (z / 3 + sympy.Integer(-8) ** sympy.Rational(1, 3), "z/3 + 2*w6"),
        (z / sympy.GoldenRatio, "z*(sqrt(5) - 1)/2"),
        (sympy.I * sympy.conjugate(z) / 2 - 1, "i*conj(z)/2 - 1"),
        (sympy.re(z) / 2 + sympy.I * sympy.im(z) / 3, "(x/2, y/3)"),
        (z / 3 + sympy.CRootOf(z**3 - 2, 0), "z/3 + 2^(1/3)"),
        (sympy.Matrix([[sympy.S.Half, 0, sympy.sqrt(2)], [0, sympy.S.Half, 1]]), "z/2 + sqrt(2) + i"),
        ({"matrix": sympy.eye(2) / 2, "shift": sympy.Matrix([1, 2])}, "z/2 + 1 + 2i"),
        ({"scales": [sympy.S.Half] * 2, "angles": sympy.pi / 3}, "w6*z/2"),
    ],
)
def test_sympy_is_read_exactly(value: Any, formula: str) -> None:
    system = System(f=[value])
    assert system.exact and system.f == System(f=[formula]).f


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (sympy.pi, "cannot be kept exact"),
        (sympy.E, "cannot be kept exact"),
        (sympy.sin(1), "cannot be kept exact"),
        (sympy.oo, "cannot be kept exact"),
        (sympy.zeta(3), "cannot be kept exact"),
        (sympy.cos(sympy.pi / 101), "cannot be kept exact"),
        (sympy.Symbol("t"), "only the symbol z, not `t`"),
        (z**2, "must be affine"),
    ],
)
def test_what_cannot_be_exact_is_refused(value: Any, message: str) -> None:
    with pytest.raises(scenery.Error, match=rf"^h\[1\]: .*{message}"):
        System(g=2, h=[0, value])


def test_neither_sympy_nor_sage_is_imported() -> None:
    program = (
        "import scenery, sys; scenery.System(g=2.5 + .8j, h=[0, 1]).draw(8, 8, at=0j, span=1); print(*sys.modules)"
    )
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert not {"sympy", "sage"} & set(modules)


def test_a_centre_can_be_any_kind_of_number() -> None:
    gasket = System(g=2, h=[0, 1, 1j])
    named = gasket.draw(24, 24, at="1/3,2/3", span="1e-9").to_png()
    third = sympy.Rational(1, 3)
    for at in [
        complex(1 / 3, 2 / 3),
        (Fraction(1, 3), 2 * third),
        third + 2 * sympy.I / 3,
        sympy.Matrix([[third, 2 * third]]),
    ]:
        assert gasket.draw(24, 24, at=at, span=Fraction(1, 10**9)).to_png() == named
    # Only a centre with all its digits lies on the gasket's slanted side.
    x = sympy.sqrt(2) - 1
    deep = gasket.draw(24, 24, at=(x, 1 - x), span="1e-200").to_png()
    assert deep == gasket.draw(24, 24, at=f"{x.evalf(300)},{(1 - x).evalf(300)}", span="1e-200").to_png()


def test_numpy_integers_and_bools_are_taken() -> None:
    two, yes = numpy.uint8(2), numpy.True_
    system = System(g=two, h=[0, 1], word=numpy.array([2, 1]), rounded=yes)
    assert [step.piece for step in system.trace(word="stored")] == [2, 1]
    assert system.check(quick=yes, budget=numpy.int64(100), seed=numpy.array(3)).connected is None
    zoom = Zoom(system).enter(two).step(two, seed=two, budget=numpy.int32(50)).back(two)
    assert zoom.word == [2] and zoom.draw(two, two, caption=yes, quality=two).width == 2
    assert len(system.points(two)) == 2 and zoom.flags(two, exact=yes).dtype == object


@pytest.mark.parametrize("number", [-1, -(10**30), 2**64, 10**400])
@pytest.mark.parametrize(
    "call",
    [
        lambda n: GOSPER.points(n),
        lambda n: GOSPER.draw(n, 1),
        lambda n: GOSPER.check(budget=n),
        lambda n: GOSPER.trace(steps=n),
        lambda n: Zoom(GOSPER).draw(1, n),
        lambda n: Zoom(GOSPER).enter(n),
        lambda n: Zoom(GOSPER).step(n),
        lambda n: Zoom(GOSPER).step(seed=n),
        lambda n: Zoom(GOSPER).back(n),
        lambda n: Zoom(GOSPER).flags(n * abs(n)),
        lambda n: scenery.search(maps=n),
    ],
)
def test_integers_out_of_range_are_refused(call: Callable[[int], object], number: int) -> None:
    with pytest.raises(scenery.Error):
        call(number)
