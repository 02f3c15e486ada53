"""Pictures."""

from os import PathLike
from typing import Any

from . import _core

#: Of what a notebook shows.
SHOWN = (560, 400)


class Image:
    """A picture. `numpy.asarray` gives its rows of red, green, blue and, if it is transparent, alpha."""

    def __init__(self, core: _core.Image) -> None:
        self._core = core
        self.width, self.height = core.size()

    @property
    def __array_interface__(self) -> dict[str, Any]:
        data = self._core.pixels()
        shape = (self.height, self.width, len(data) // (self.height * self.width))
        return {"version": 3, "shape": shape, "typestr": "|u1", "data": data}

    def to_png(self) -> bytes:
        """The bytes of a PNG file."""
        return self._core.png()

    def save(self, path: str | PathLike[str], *, force: bool = False) -> None:
        """Writes a PNG file. One that exists is replaced only with `force`."""
        data = self.to_png()
        with open(path, "wb" if force else "xb") as file:
            file.write(data)

    def _repr_png_(self) -> bytes:
        return self.to_png()

    def __repr__(self) -> str:
        return f"<Image {self.width}x{self.height}>"
