"""This module has places in an attractor."""

import json
import operator
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, SupportsFloat, SupportsIndex

from . import _core
from ._errors import error
from ._image import NOTEBOOK_SIZE, SIDE_BITS, Image
from ._system import System
from ._values import Switch, count, plain
from ._values import exact as exact_numbers

if TYPE_CHECKING:
    from numpy.typing import NDArray

Chooser = Literal["greedy", "uniform", "repeat", "densest", "scenic"]

#: The library takes a subpiece's number below this. No system has nearly so many.
_LARGE = 2**32


class Zoom:
    """A zoom is a place in an attractor, and at first the whole of it. Subpieces are counted from 1."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._core = system._call().run(system._core.zoom)
        #: A pickle needs the budget that was last given, and the library does not tell it.
        self._budget: SupportsIndex | None = None

    def enter(self, *subpieces: SupportsIndex | Iterable[SupportsIndex] | str) -> "Zoom":
        """Makes each subpiece in turn the reference. A word may come as one list, array or text such as "1,2,3".

        If a subpiece cannot be entered, the zoom stays where the arguments before it have led.
        """
        for item in subpieces:
            word = _letters(item)
            for letter in word:
                if not 0 < letter < _LARGE:
                    raise error("Subpiece", f"there is no subpiece {letter}; subpieces are counted from 1")
            self.system._call().run(self._core.enter, word)
        return self

    def step(
        self,
        steps: SupportsIndex = 1,
        choose: Chooser = "greedy",
        *,
        seed: SupportsIndex = 0,
        weight: float | None = None,
        budget: SupportsIndex | None = None,
    ) -> "Zoom":
        """Lets a chooser take steps. A seed gives the word that it gives to `scenery trace`.

        The `budget` is the most flags to keep at one step. It stays with the zoom until another is given.
        """
        steps = count("steps", steps)
        if budget is not None:
            # It is set apart from the steps, so that it is known to hold even if they fail.
            self.system._call({"budget": budget}).run(self._core.step, 0)
            self._budget = budget
        self.system._call({"choose": choose, "seed": seed, "weight": weight}).run(self._core.step, steps)
        return self

    def back(self, steps: SupportsIndex = 1) -> "Zoom":
        """Undoes steps, by taking those that stay again."""
        self.system._call().run(self._core.back, count("steps", steps))
        return self

    @property
    def word(self) -> list[int]:
        """These are the subpieces that were entered."""
        return self.system._call().run(self._core.word)

    def _state(self) -> _core.ZoomState:
        return self.system._call().run(self._core.state)

    @property
    def depth(self) -> int:
        """This is the number of steps taken."""
        return self._state().depth

    @property
    def subpieces(self) -> int:
        """This is the number of subpieces that the reference has."""
        return self._state().subpieces

    @property
    def sampled_from(self) -> int | None:
        """From this step on only a sample of the flags is kept, so that counts are estimates."""
        return self._state().sampled_from

    @property
    def untrusted_from(self) -> int | None:
        """From this step on rounding can have moved a piece by a pixel."""
        return self._state().untrusted_from

    def neighbour_count(self) -> int:
        """Counts the other pieces in the paper's window."""
        return self.system._call().run(self._core.neighbour_count)

    def window(self) -> dict[str, str]:
        """Returns `at` and `span` of the picture in all their digits, as `System.draw` and `System.record` take them."""
        at, span = self.system._call().run(self._core.window)
        return {"at": at, "span": span}

    def flags(self, radius: SupportsFloat, *, exact: Switch = False) -> "NDArray[Any]":
        """Returns the flags with |t| ≤ radius, each as the rows of [s | t].

        With `exact`, rational entries are integers or Fractions.
        """
        import numpy

        try:
            radius = float(radius)
        except OverflowError:
            raise error("Limit", "`radius` is far past the limit") from None
        flags = json.loads(self.system._call().run(self._core.flags, radius))
        rows = exact_numbers([[[*row, t] for row, t in zip(flag["s"], flag["t"], strict=True)] for flag in flags])
        size = len(rows[0]) if rows else self.system.points(1).shape[1]
        return numpy.array(rows, dtype=object if exact else float).reshape(-1, size, size + 1)

    def draw(self, width: SupportsIndex, height: SupportsIndex, **options: Any) -> Image:
        """Draws the photo here. The options are those of `scenery render` that do not say where to go."""
        call = self.system._call(options)
        return Image(call.run(self._core.draw, count("width", width, SIDE_BITS), count("height", height, SIDE_BITS)))

    def _repr_png_(self) -> bytes:
        return self.draw(*NOTEBOOK_SIZE).to_png()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_core": self.word}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._core = self.system._call().run(self.system._core.zoom)
        self.step(0, budget=self._budget).enter(state["_core"])

    def __copy__(self) -> "Zoom":
        twin = type(self).__new__(type(self))
        vars(twin).update(vars(self), _core=self.system._call().run(self._core.copy))
        return twin

    def __deepcopy__(self, _: object) -> "Zoom":
        return self.__copy__()

    def __repr__(self) -> str:
        return f"<Zoom into {self.system.name!r} at depth {self.depth}>"


def _letters(item: Any) -> list[int]:
    """Returns the letters of one argument of `Zoom.enter`."""
    item = plain(item)
    if isinstance(item, str):
        letters = re.findall(r"[^\s,;\[\]]+", item)
        for letter in letters:
            if not letter.isdecimal():
                raise error("Invalid", f"`{letter}` is no subpiece; write them as numbers from 1, such as 1,3,3,2")
        return [int(letter) for letter in letters]
    return [operator.index(letter) for letter in (item if isinstance(item, list) else [item])]
