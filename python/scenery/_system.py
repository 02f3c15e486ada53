"""Systems, and the search for them."""

import json
import warnings
from collections.abc import Iterator, Sequence
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

from . import _core
from ._image import SHOWN, Image
from ._report import Report
from ._values import Rows, Toml, exact, pairs

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray


class System:
    """An iterated function system: the expansion `g` with the digits `h`, or the contractions `f`.

    A map is a formula such as "i*z + 1", or the rows of [matrix | shift] as lists or an array. Integers and Fractions are
    exact. Floats are read as a MAT file's are: simple exact values are recognised. Other keys of a system file, such as
    `probabilities` or `symmetry`, may be given too.
    """

    def __init__(self, g: Any = None, h: Any = None, *, f: Any = None, name: str | None = None, **keys: Any) -> None:
        toml = Toml()
        given = {"name": name, "g": g, "h": h, "f": f, **keys}
        lines = [f"{key} = {toml(value)}\n" for key, value in given.items() if value is not None]
        if toml.has_floats and "rounded" not in keys:
            lines.append("rounded = true")
        self._core = _core.System.from_toml("".join(lines))

    @classmethod
    def _of(cls, core: _core.System) -> "System":
        system = cls.__new__(cls)
        system._core = core
        return system

    @classmethod
    def load(
        cls,
        path_or_name: str | PathLike[str],
        entry: str | int | None = None,
        *,
        columns: str | Sequence[str] | None = None,
        snap: bool = False,
    ) -> "System":
        """A system of the gallery, or from a file in any format. `snap` takes the exact values behind rounded decimals."""
        return cls._of(_core.System.load(path_or_name, pairs({"entry": entry, "columns": columns, "snap": snap})))

    @classmethod
    def from_text(
        cls,
        text: str,
        entry: str | int | None = None,
        *,
        columns: str | Sequence[str] | None = None,
        snap: bool = False,
    ) -> "System":
        """Like `load`, from what a file would hold."""
        return cls._of(_core.System.from_text(text, pairs({"entry": entry, "columns": columns, "snap": snap})))

    @property
    def name(self) -> str:
        """Its title."""
        return self._core.name()

    @property
    def exact(self) -> bool:
        """Whether equality of its maps is decided exactly."""
        return self._core.is_exact()

    @property
    def notes(self) -> list[str]:
        """What you should know about how it was read."""
        return self._core.notes()

    @cached_property
    def _maps(self) -> Any:
        return json.loads(self._core.maps())

    @property
    def g(self) -> Rows | None:
        """The expansion's rows. Rational numbers are integers or Fractions, and others floats."""
        rows: Rows | None = exact(self._maps["g"])
        return rows

    @property
    def h(self) -> list[Rows] | None:
        """The digits, each as the rows of [matrix | shift]."""
        digits: list[Rows] | None = exact(self._maps["h"])
        return digits

    @property
    def f(self) -> list[Rows]:
        """The contractions, each as the rows of [matrix | shift]."""
        return list(exact(self._maps["f"]))

    def to_toml(self) -> str:
        """Its system file, which keeps irrational numbers exact too."""
        return self._core.to_toml()

    def check(
        self, *, quick: bool = False, thorough: bool = False, budget: int | None = None, seed: int | None = None
    ) -> Report:
        """Decides the open set condition and, unless `quick`, all else that the budget allows."""
        return Report(self._core.check(pairs({"quick": quick, "thorough": thorough, "budget": budget, "seed": seed})))

    def certificate(self, *, budget: int | None = None) -> str:
        """The evidence for the verdict, as the JSON that the verifier reads."""
        return self._core.certificate(pairs({"budget": budget}))

    def neighbour_graph(self, *, budget: int | None = None) -> dict[str, Any]:
        """For `networkx.node_link_graph`. A node has its map `s`, `t`; an edge `i`, `j` leads from h to f_i⁻¹hf_j."""
        graph = json.loads(self._core.graph(pairs({"budget": budget})))
        nodes = [{**vertex, "s": exact(vertex["s"]), "t": exact(vertex["t"])} for vertex in graph["vertices"]]
        edges = [
            {"source": edge["from"], "target": edge["to"], "i": edge["i"], "j": edge["j"]} for edge in graph["edges"]
        ]
        # Before version 3.6, networkx looks for "links".
        return {"directed": True, "multigraph": True, "graph": {}, "nodes": nodes, "edges": edges, "links": edges}

    def points(self, most: int = 100_000) -> "NDArray[float64]":
        """Evenly spread points of the attractor, one in each row."""
        import numpy

        return numpy.array(self._core.points(most), dtype=float)

    def draw(self, width: int, height: int, *, at: Any = None, span: Any = None, **look: Any) -> Image:
        """The whole attractor, or the window round `at`. Give many digits as strings. `look` is as for `scenery render`."""
        return Image(self._core.draw(width, height, pairs({"at": at, "span": span, **look})))

    def record(self, path: str | PathLike[str], *, force: bool = False, **options: Any) -> None:
        """Films into a folder, or a .gif, .apng, .mp4 or .webm file. The options are those of `scenery record`."""
        for warning in self._core.record(path, pairs({"force": force, **options})):
            warnings.warn(warning, stacklevel=2)

    def _repr_png_(self) -> bytes:
        return self.draw(*SHOWN).to_png()

    def __reduce__(self) -> tuple[Any, ...]:
        return System.from_text, (self.to_toml(),)

    def __repr__(self) -> str:
        return f"<System {self.name!r} of {len(self._maps['f'])} maps>"


def names(path: str | PathLike[str] | None = None) -> list[str]:
    """The names in the gallery, or those of a file's entries."""
    return _core.names(path)


def search(g: Any = 2, group: str = "Z4", maps: int = 3, **options: Any) -> Iterator[System]:
    """The systems of a family that pass the filters of `scenery search`. A range is a pair, with None for an open end."""
    finds = _core.Search(pairs({"g": g, "group": group, "maps": maps, **options}))
    return map(System._of, iter(finds.next, None))
