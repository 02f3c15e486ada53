"""This module holds pictures, and saves them."""

import errno
import os
import secrets
import shutil
from pathlib import Path
from typing import Any

from . import _core
from ._calls import Call
from ._errors import error
from ._values import Switch

#: A notebook shows a system or a zoom as a picture of this size.
NOTEBOOK_SIZE = (560, 400)
#: The library takes a width or a height of so many bits.
SIDE_BITS = 32


class _Unpickled:
    """This stands in for the library's image, which cannot be made again from its bytes."""

    def __init__(self, pixels: bytes, png: bytes) -> None:
        self._pixels = pixels
        self._png = png

    def pixels(self) -> bytes:
        return self._pixels

    def png(self, _: _core.Call) -> bytes:
        return self._png


class Image:
    """An image is a picture. `numpy.asarray` gives its rows of red, green, blue and, if it is transparent, alpha."""

    def __init__(self, core: _core.Image) -> None:
        self._core: _core.Image | _Unpickled = core
        self.width, self.height = core.size()

    @property
    def __array_interface__(self) -> dict[str, Any]:
        data = self._core.pixels()
        shape = (self.height, self.width, len(data) // (self.height * self.width))
        return {"version": 3, "shape": shape, "typestr": "|u1", "data": data}

    def to_png(self) -> bytes:
        """Returns the bytes of a PNG file."""
        return Call().run(self._core.png)

    def save(self, path: str | os.PathLike[str], *, force: Switch = False) -> None:
        """Writes a .png file. One that exists is replaced only with `force`, and only once the new one is complete."""
        name = os.fsdecode(path)
        if not force and os.path.lexists(name):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), name)
        # Without an ending, or with that of a temporary file, a name promises no other format.
        if os.path.splitext(name)[1].lower() not in (".png", "", ".tmp"):
            raise error("Invalid", f"{name}: an image is saved as PNG, so the name must end in .png")
        data = self.to_png()
        if not force or not os.path.exists(name):
            _create(Path(name), data)
            return
        old = Path(name).resolve()
        draft = old.with_name(f".scenery-part-{secrets.token_hex(4)}")
        try:
            _create(draft, data)
            shutil.copymode(old, draft)
            draft.replace(old)
        except OSError as failure:
            raise OSError(failure.errno, failure.strerror, name) from None
        finally:
            draft.unlink(missing_ok=True)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_core": _Unpickled(self._core.pixels(), self.to_png())}

    def _repr_png_(self) -> bytes:
        return self.to_png()

    def __repr__(self) -> str:
        return f"<Image {self.width}x{self.height}>"


def _create(path: Path, data: bytes) -> None:
    """Writes a new file, and leaves none if that fails."""
    path.touch(exist_ok=False)
    try:
        path.write_bytes(data)
    except BaseException:
        path.unlink()
        raise
