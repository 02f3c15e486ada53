"""This module writes the arguments of `System` as a system file, and finds the argument that an error there is about."""

import json
import numbers
import re
from collections.abc import Mapping
from typing import Any

from ._core import Error
from ._errors import error
from ._formulas import PREFIX, Formulas, has_z, is_simple, shortest
from ._values import DOUBLE_BITS, float_bits, is_rational, parts, plain

#: A place is an argument's name, followed by the indices and keys that lead into its value.
Place = tuple[str | int, ...]

#: TOML's integers are below this.
_LARGE = 2**63
#: Numbers under these keys are no coefficients of a map, and so need no bound on their error.
_UNPROVED = {"camera", "probabilities", "near"}
#: Numbers under these keys can be multiples of π in an exact system.
_ANGLES = {"angles", "rotate", "spherical"}
_STRING = r'"(?:[^"\\]|\\.)*"'
#: A formula that the package wrote starts with a tab, which the library skips. So a message that quotes it can be told.
_MARK = "\t"


def name_of(place: Place) -> str:
    """Writes a place as Python would, such as `sets['long']['h'][1]`."""
    return str(place[0]) + "".join(f"[{step!r}]" for step in place[1:])


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


class SystemFile:
    """A system file that has one line for each argument which is not None."""

    def __init__(self, arguments: Mapping[str, Any]) -> None:
        given = {key: value for key, value in arguments.items() if value is not None}
        self._formulas = Formulas(rounded=bool(given.get("rounded", True)))
        #: These are the place, the value and the formula of each value of sympy or Sage that is meant to be exact.
        self.symbolic: list[tuple[Place, Any, str]] = []
        lines = {key: self._value(value, (key,)) for key, value in given.items()}
        if self._formulas.floats:
            lines.setdefault("rounded", "true")
        if self._formulas.names:
            # The user's own numbers come last, since they can use these.
            declared = [f'"{name}" = {toml}' for toml, name in self._formulas.names.items()]
            own = lines.get("numbers", "{}")
            if own.startswith("{"):
                lines["numbers"] = "{" + ",".join(filter(None, [*declared, own[1:-1]])) + "}"
        self.text = "".join(
            [f"{key if key.isascii() and key.isalpha() else _quoted(key)} = {toml}\n" for key, toml in lines.items()]
        )

    @property
    def declarations(self) -> str:
        """These lines declare the numbers that the package's own formulas use."""
        return "[numbers]\n" + "".join(f'"{name}" = {toml}\n' for toml, name in self._formulas.names.items())

    def _value(self, value: Any, place: Place) -> str:
        value = plain(value)
        if isinstance(value, list):
            is_digits = place[-1] == "h" and (len(place) == 1 or (len(place) == 3 and place[0] == "sets"))
            write = self._digit if is_digits else self._value
            # Most items are small integers, and large families should not wait for the general way.
            items = [
                str(item) if type(item) is int and not is_digits and abs(item) < _LARGE else write(item, (*place, k))
                for k, item in enumerate(value)
            ]
            return f"[{','.join(items)}]"
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, str):
            return _quoted(value)
        if isinstance(value, numbers.Integral) and abs(int(value)) < _LARGE:
            return str(int(value))
        if is_rational(value):
            return f'"{value}"'
        if isinstance(value, Mapping):
            entries = (f"{_quoted(str(key))} = {self._value(item, (*place, str(key)))}" for key, item in value.items())
            return "{" + ",".join(entries) + "}"
        if bits := float_bits(value):
            real, imaginary = parts(value)
            if imaginary == 0 and (bits >= DOUBLE_BITS or is_simple(real, bits) or _UNPROVED.intersection(place)):
                self._formulas.floats += 1
                return repr(shortest(real, bits))
        return _quoted(_MARK + self._formula(value, place))

    def _digit(self, value: Any, place: Place) -> str:
        """Writes a digit, where a number d stands for the map z + d."""
        value = plain(value)
        if isinstance(value, list | Mapping | bool):
            return self._value(value, place)
        if isinstance(value, str):
            is_map = has_z(value) or "," in value or ";" in value
            return _quoted(value if is_map else f"{_MARK}z + ({value})")
        formula = self._formula(value, place)
        return _quoted(_MARK + (formula if has_z(formula) else f"z + {formula}"))

    def _formula(self, value: Any, place: Place) -> str:
        floats = self._formulas.floats
        try:
            formula = self._formulas.write(value)
        except Error as refusal:
            raise error(refusal.kind, f"{name_of(place)}: {refusal}") from None
        except TypeError as refusal:
            raise TypeError(f"{name_of(place)}: {refusal}") from None
        if self._formulas.floats == floats and not is_rational(value) and not (_ANGLES | _UNPROVED).intersection(place):
            self.symbolic.append((place, value, formula))
        return formula


def _place_at(line: str, column: int) -> Place:
    """Returns the place of the value that starts at a column of a `SystemFile`'s line. For a key it is that of its table."""
    key, _, _ = line.partition(" = ")
    if column <= len(key):
        return ()
    place: list[str | int] = [key]
    # Within a table, an empty name stands for the key that has not come yet.
    for token in re.findall(rf"{_STRING}|[\[\]{{}},]", line[len(key) : column - 1]):
        if token in ("[", "{"):
            place.append(0 if token == "[" else "")
        elif token in ("]", "}"):
            place.pop()
        elif token == ",":
            place[-1] = place[-1] + 1 if isinstance(place[-1], int) else ""
        elif place[-1] == "":
            place[-1] = json.loads(token)
    return tuple(step for step in place if step != "")


def located(cause: str, text: str, line: int, column: int) -> str:
    """Puts the argument before the cause of an error at a position in a `SystemFile`'s text."""
    # The user never saw the formulas that the package wrote.
    cause = re.sub(f"^in `{_MARK}[^`]*`: ", "", cause)
    cause = re.sub(r', but found `"\\t[^`]*`$', "", cause)
    cause = re.sub(r"^the key (`\w+`) is missing$", r"\1 is missing", cause)
    lines = text.split("\n")
    place = _place_at(lines[line - 1], column) if line <= len(lines) else ()
    if not place or cause.startswith((f"{name_of(place)} ", f"`{name_of(place)}` ")):
        return cause
    is_declared_here = place[0] == "numbers" and len(place) > 1 and str(place[1]).startswith(PREFIX)
    return cause if is_declared_here else f"{name_of(place)}: {cause}"


def without_recognition(text: str) -> str:
    """Changes what `System.to_toml` wrote, so that its rounded numbers stay approximate even if they look exact."""

    def approximate(token: re.Match[str]) -> str:
        # The library's log(1) is 0 with an error, which makes the product approximate.
        return token[0] if token[0].startswith('"') else f'"{token[0]}*exp(log(1))"'

    decimal = r"-?\d+(?:\.\d+(?:e-?\d+)?|e-?\d+)"
    return "\n".join(
        re.sub(f"{_STRING}|{decimal}", approximate, line) if line.startswith(("g = ", "projection = ", "  ")) else line
        for line in text.split("\n")
        if line != "rounded = true"
    )
