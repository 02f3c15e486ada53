"""This module has systems, and the search for them."""

import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, SupportsIndex

from . import _core
from ._arguments import SystemFile, name_of, without_recognition
from ._calls import Call
from ._errors import error, reworded
from ._formulas import Formulas, not_exact
from ._image import NOTEBOOK_SIZE, SIDE_BITS, Image
from ._report import DECODER, Fields, Report
from ._values import DOUBLE_BITS, Rows, Switch, count, exact, float_bits, parts, plain

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray

#: A double that so many decimal places give exactly was typed as that decimal, and is not the rounded result of a computation.
_TYPED_PLACES = 12


class System:
    """An iterated function system is given by the expansion `g` with the digits `h`, or by the contractions `f`.

    A map is a formula such as "i*z + 1", an expression in a symbol z, or the rows of [matrix | shift]. A digit can also be
    a number d, which means z + d. Integers, Fractions and the numbers of sympy and Sage are exact. Real and complex floats
    count as rounded, and simple exact values behind them are recognised. Other keys of a system file, such as
    `probabilities` or `symmetry`, may be given too.
    """

    #: This is the text that was written for the arguments. A system that was loaded or found has none, and once it has
    #: been pickled it has an empty one, in which no error finds an argument to name.
    _source: str | None
    #: These are the notes in the library's words.
    _notes: list[str]

    def __init__(self, g: Any = None, h: Any = None, *, f: Any = None, name: str | None = None, **keys: Any) -> None:
        file = SystemFile({"name": name, "g": g, "h": h, "f": f, **keys})
        self._source = file.text
        self._core = _read(file.text)
        self._notes = self._core.notes()
        if file.symbolic and not self.exact:
            _refuse_inexact(file)

    @classmethod
    def _of(cls, core: _core.System) -> "System":
        system = cls.__new__(cls)
        system._core = core
        system._source = None
        system._notes = core.notes()
        return system

    def _call(self, options: Mapping[str, Any] | None = None, path: str = "") -> Call:
        return Call(options, self._source, path)

    @classmethod
    def load(
        cls,
        path_or_name: str | os.PathLike[str],
        entry: str | SupportsIndex | None = None,
        *,
        columns: str | Sequence[str] | None = None,
        snap: Switch = False,
    ) -> "System":
        """Loads a system of the gallery, or a file in any format. `snap` takes the exact values behind rounded decimals."""
        call = Call({"entry": entry, "columns": columns, "snap": snap})
        return cls._of(call.run(_core.System.load, path_or_name))

    @classmethod
    def from_text(
        cls,
        text: str,
        entry: str | SupportsIndex | None = None,
        *,
        columns: str | Sequence[str] | None = None,
        snap: Switch = False,
    ) -> "System":
        """Reads what a file would hold, as `load` does."""
        call = Call({"entry": entry, "columns": columns, "snap": snap})
        return cls._of(call.run(_core.System.from_text, text))

    @property
    def name(self) -> str:
        """This is its title, which may be empty."""
        return self._core.name()

    @property
    def exact(self) -> bool:
        """This tells whether equality of its maps is decided exactly."""
        return self._core.is_exact()

    @property
    def notes(self) -> list[str]:
        """These say what you should know about how it was read."""
        return [reworded(note) for note in self._notes]

    @cached_property
    def _maps(self) -> Any:
        return json.loads(self._call().run(self._core.maps))

    @property
    def g(self) -> Rows | None:
        """These are the expansion's rows. Rational numbers are integers or Fractions, and others are floats."""
        rows: Rows | None = exact(self._maps["g"])
        return rows

    @property
    def h(self) -> list[Rows] | None:
        """These are the digits, each as the rows of [matrix | shift]."""
        digits: list[Rows] | None = exact(self._maps["h"])
        return digits

    @property
    def f(self) -> list[Rows]:
        """These are the contractions, each as the rows of [matrix | shift]."""
        return list(exact(self._maps["f"]))

    def to_toml(self) -> str:
        """Returns its system file, which keeps irrational numbers exact too."""
        return self._call().run(self._core.to_toml)

    def check(
        self,
        *,
        quick: Switch = False,
        thorough: Switch = False,
        budget: SupportsIndex | None = None,
        seed: SupportsIndex | None = None,
    ) -> Report:
        """Decides the open set condition and, unless `quick`, all else that the budget allows."""
        call = self._call({"quick": quick, "thorough": thorough, "budget": budget, "seed": seed})
        core, fields = call.run(self._core.check)
        return Report(core, fields, list(self._notes))

    def certificate(self, *, budget: SupportsIndex | None = None) -> str:
        """Returns the evidence for the verdict, as the JSON that the verifier reads."""
        return self._call({"budget": budget}).run(self._core.certificate)

    def neighbour_graph(self, *, budget: SupportsIndex | None = None) -> dict[str, Any]:
        """Returns what `networkx.node_link_graph` takes.

        A node has its map as `s` and `t`. An edge with `i` and `j` leads from h to f_i⁻¹hf_j.
        """
        graph = json.loads(self._call({"budget": budget}).run(self._core.graph))
        nodes = [{**vertex, "s": exact(vertex["s"]), "t": exact(vertex["t"])} for vertex in graph["vertices"]]
        edges = [
            {"source": edge["from"], "target": edge["to"], "i": edge["i"], "j": edge["j"]} for edge in graph["edges"]
        ]
        # Before version 3.6, networkx looks for "links".
        return {"directed": True, "multigraph": True, "graph": {}, "nodes": nodes, "edges": edges, "links": edges}

    def points(self, most: SupportsIndex = 100_000) -> "NDArray[float64]":
        """Returns evenly spread points of the attractor, one in each row."""
        import numpy

        return numpy.array(self._call().run(self._core.points, count("most", most)), dtype=float)

    def draw(
        self, width: SupportsIndex, height: SupportsIndex, *, at: Any = None, span: Any = None, **options: Any
    ) -> Image:
        """Draws the whole attractor, or the window round `at`. The other options are those of `scenery render`."""
        call = self._call({"at": at, "span": span, **options})
        return Image(call.run(self._core.draw, count("width", width, SIDE_BITS), count("height", height, SIDE_BITS)))

    def render(self, path: str | os.PathLike[str], **options: Any) -> None:
        """Writes a .png or .svg picture, or points as .ply or .inc. The options are those of `scenery render`."""
        self._call(options, os.fsdecode(path)).run(self._core.render, path)

    def record(self, path: str | os.PathLike[str], *, force: Switch = False, **options: Any) -> None:
        """Films into a folder, or a .gif, .apng, .mp4 or .webm file. The options are those of `scenery record`.

        `morph` may be a `System`, as well as a name or a path.
        """
        if isinstance(options.get("morph"), System):
            options["morph"] = options["morph"].to_toml()
        self._call({"force": force, **options}, os.fsdecode(path)).run(self._core.record, path)

    def trace(self, **options: Any) -> Iterator[Fields]:
        """Takes steps as they are asked for, and gives the fields of `scenery trace --json` for each."""
        call = self._call(options)
        trace = call.run(self._core.trace)
        return (DECODER.decode(step) for step in iter(lambda: call.run(trace.next), None))

    def _repr_png_(self) -> bytes:
        return self.draw(*NOTEBOOK_SIZE).to_png()

    def __getstate__(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if name != "_maps"}
        if self._source:
            return {**state, "_core": self._source}
        # The file that it came from may be gone by the time that it is unpickled.
        text = self.to_toml()
        if _is_rounded(text) and not _is_rounded(System._of(_read(text)).to_toml()):
            text = without_recognition(text)
        return {**state, "_core": text, "_source": ""}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _core=_read(state["_core"]))

    def __copy__(self) -> "System":
        # The library's system never changes, so copies share it.
        twin = type(self).__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __deepcopy__(self, _: object) -> "System":
        return self.__copy__()

    def __repr__(self) -> str:
        return f"<System {self.name!r} of {len(self._maps['f'])} maps>"


def _read(text: str) -> _core.System:
    """Reads a system file that the package wrote."""
    return Call(source=text).run(_core.System.from_toml, text)


def _is_rounded(text: str) -> bool:
    """Tells whether what `System.to_toml` wrote has approximate numbers."""
    return "rounded = true" in text.split("\n")


def _refuse_inexact(file: SystemFile) -> None:
    """Refuses the first value of sympy or Sage that the library can only approximate."""
    for place, value, formula in file.symbolic:
        # With a probability, a map is taken even if it does not contract.
        if not _read(f'f = ["z/3 + {formula}"]\nprobabilities = [1]\n{file.declarations}').is_exact():
            raise error("Invalid", f"{name_of(place)}: {not_exact(value)}")


def names(path: str | os.PathLike[str] | None = None) -> list[str]:
    """Returns the names in the gallery, or those of a file's entries."""
    return Call().run(_core.names, path)


def search(g: Any = 2, group: str = "Z4", maps: SupportsIndex = 3, **options: Any) -> Iterator[System]:
    """Gives the systems of a family that pass the filters of `scenery search`.

    A range is a pair, with None for an open end.
    """
    finds = Call({"g": _exact_expansion(g), "group": group, "maps": maps, **options}).run(_core.Search)
    return map(System._of, iter(lambda: Call().run(finds.next), None))


def _exact_expansion(g: Any) -> str | None:
    """Writes the expansion of a family as an exact formula. The value behind a rounded float is recognised."""
    g = plain(g)
    if g is None or isinstance(g, str):
        return g
    if isinstance(g, int) or _is_typed(g):
        return Formulas(rounded=False).write(g)
    system = System(g, [0, 1])
    text = system.to_toml()
    written = re.match(r'g = "?([^"\n]*)', text)
    if not written or not system.exact or "[numbers]" in text:
        raise error("Invalid", f'a search needs an exact g, and cannot take `{g}`; give a formula such as "2 + w6"')
    return written[1]


def _is_typed(value: Any) -> bool:
    """Tells whether a value is a double, real or complex, that was typed as a decimal."""
    if float_bits(value) != DOUBLE_BITS:
        return False
    doubles = [float(part) for part in parts(value)]
    return all(float(f"{double:.{_TYPED_PLACES}f}") == double for double in doubles)
