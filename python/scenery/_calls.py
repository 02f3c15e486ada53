"""Every call into the library goes through this module, which turns its warnings and errors into Python's."""

import os
import sys
import warnings
from collections.abc import Callable, Mapping
from types import FrameType
from typing import Any, Concatenate, ParamSpec, TypeVar

from . import _core
from ._arguments import located
from ._errors import error, reworded, with_keywords
from ._options import texts

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

if sys.platform != "win32":
    os.register_at_fork(before=_core.finish_interrupted)


class Call:
    """A call has the user's options, and knows what is needed to word a message about them.

    `source` is the text that the package wrote for the call's system, if it wrote one. `path` is the file to be written.
    """

    def __init__(self, options: Mapping[str, Any] | None = None, source: str | None = None, path: str = "") -> None:
        self._options = options or {}
        self._source = source
        self._path = path
        self._core = _core.Call(texts(options) if options else [])
        self._warned = 0

    def run(
        self,
        work: Callable[Concatenate[_core.Call, _Arguments], _Result],
        *arguments: _Arguments.args,
        **keywords: _Arguments.kwargs,
    ) -> _Result:
        """Does the work, and raises the warnings that are new."""
        try:
            result = work(self._core, *arguments, **keywords)
        except _core.Error as refusal:
            raise error(refusal.kind, self._message(*refusal._parts)) from None
        for warning in self._core.warnings()[self._warned :]:
            self._warned += 1
            warnings.warn(reworded(warning, self._path), stacklevel=_level_of_caller())
        return result

    def _message(self, cause: str, file: str | None, line: int | None, column: int | None) -> str:
        cause = with_keywords(cause, self._options, self._path)
        if line is None or column is None:
            return cause if file is None else f"{file}: {cause}"
        # The library gives the name "system" to a text that it is handed as a system file.
        if file == "system" and self._source is not None:
            return located(cause, self._source, line, column)
        return f"{file}:{line}:{column}: {cause}" if file else f"line {line}, column {column}: {cause}"


def _level_of_caller() -> int:
    """Returns the `stacklevel` of the nearest line outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    return level
