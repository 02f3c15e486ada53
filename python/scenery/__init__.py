"""Magnify self-similar fractals without limit: step into them, film them, and check them.

>>> import scenery
>>> scenery.System(g="1 + i", h=["z", "i*z + 1"]).check().proper_neighbours
41
"""

from ._core import Error
from ._image import Image
from ._report import Report
from ._system import System, names, search
from ._zoom import Zoom

__all__ = ["Error", "Image", "Report", "System", "Zoom", "names", "search"]
