"""Places in an attractor."""

import json
from typing import TYPE_CHECKING, Any, Literal

from . import _core
from ._image import SHOWN, Image
from ._system import System
from ._values import exact as exact_numbers
from ._values import pairs

if TYPE_CHECKING:
    from numpy.typing import NDArray

Chooser = Literal["greedy", "uniform", "repeat", "densest", "scenic"]


class Zoom:
    """A place in an attractor, at first the whole of it. Subpieces are counted from 1."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._core = _core.Zoom(system._core)

    def enter(self, *subpieces: int) -> "Zoom":
        """Makes each subpiece in turn the reference."""
        for subpiece in subpieces:
            self._core.enter(max(subpiece, 0))
        return self

    def step(self, steps: int = 1, choose: Chooser = "greedy", *, seed: int = 0, weight: float | None = None) -> "Zoom":
        """Lets a chooser take steps. A seed gives the word that it gives to `scenery trace`."""
        self._core.step(steps, pairs({"choose": choose, "seed": seed, "weight": weight}))
        return self

    def back(self, steps: int = 1) -> "Zoom":
        """Undoes steps, by taking those that stay again."""
        self._core.back(steps)
        return self

    @property
    def word(self) -> list[int]:
        """The subpieces entered."""
        return self._core.word()

    @property
    def depth(self) -> int:
        """The number of steps taken."""
        return self._core.state()[0]

    @property
    def subpieces(self) -> int:
        """How many the reference has."""
        return self._core.state()[1]

    @property
    def sampled_from(self) -> int | None:
        """The step from which only a sample of the flags is kept, so that counts are estimates."""
        return self._core.state()[2]

    @property
    def untrusted_from(self) -> int | None:
        """The step from which rounding can have moved a piece by a pixel."""
        return self._core.state()[3]

    def neighbour_count(self) -> int:
        """The number of other pieces in the paper's window."""
        return self._core.neighbour_count()

    def window(self) -> dict[str, str]:
        """`at` and `span` of the picture in all their digits, as `System.draw` and `System.record` take them."""
        return dict(zip(("at", "span"), self._core.window(), strict=True))

    def flags(self, radius: float, *, exact: bool = False) -> "NDArray[Any]":
        """The flags with |t| ≤ radius, each as the rows of [s | t]. With `exact`, rational entries are integers or Fractions."""
        import numpy

        flags = json.loads(self._core.flags(radius))
        rows = exact_numbers([[[*row, t] for row, t in zip(flag["s"], flag["t"], strict=True)] for flag in flags])
        size = len(rows[0]) if rows else self.system.points(1).shape[1]
        return numpy.array(rows, dtype=object if exact else float).reshape(-1, size, size + 1)

    def draw(self, width: int, height: int, **look: Any) -> Image:
        """The photo here. `look` is as for `scenery render`."""
        return Image(self._core.draw(width, height, pairs(look)))

    def _repr_png_(self) -> bytes:
        return self.draw(*SHOWN).to_png()

    def __repr__(self) -> str:
        return f"<Zoom into {self.system.name!r} at depth {self.depth}>"
