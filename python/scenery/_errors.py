"""This module words the library's messages for Python. The library speaks of the command's flags, such as `--force`."""

import re
from collections.abc import Iterable

from ._core import Error

#: These patterns match the library's own words, at places in a message where a user's text cannot be.
_PHRASES = [
    (r"; `scenery list` shows the gallery$", "; scenery.names() lists the gallery"),
    (r"; `scenery list` shows the entries$", "; scenery.names(path) lists a file's entries"),
    (r"; see `scenery check`$", "; see System.check()"),
    (r" by `--columns ([^`]*)` or `--columns ([^`]*)`$", r' by columns="\1" or columns="\2"'),
    (r"^holds another film; choose another --out,", "holds another film; choose another path,"),
    (r"^give --word overlap to explore or render$", 'give word="overlap" to draw() or record()'),
    (r", whose polynomial --json gives", ", whose polynomial to_dict() gives"),
    (r"^the file has no stored word", "the system has no stored word"),
    (r"^the file's camera", "the system's camera"),
    (r" and the names under \[numbers\] \(write", " and the names in numbers={…} (write"),
    (r"^expected a range A\.\.B", "expected a pair (A, B)"),
]
#: A flag may be followed by a value: a number, a point, or one of the words that the library's advice uses.
_FLAG = re.compile(
    r"(?<![^\s(])--(?P<name>[a-z]+(?:-[a-z]+)*)"
    r"(?: (?P<value>-?\d(?:[\d.,e+-]*\d)?|(?:off|any|stored|overlap|stamp|chaos|deterministic)\b))?"
)
_SWITCHES = {"force", "snap", "loop", "all", "quick"}


def error(kind: str, message: str) -> Error:
    """Makes the exception for something that the package itself refuses."""
    exception = Error(message)
    exception.kind = kind
    return exception


def _argument(flag: re.Match[str]) -> str:
    name = flag["name"].replace("-", "_")
    value = flag["value"]
    if value is None:
        return f"{name}=True" if name in _SWITCHES else f"`{name}`"
    if value == "off":
        return f"{name}=False"
    return f"{name}={value}" if value.isdigit() else f'{name}="{value}"'


def reworded(message: str, path: str = "") -> str:
    """Puts Python's arguments in the place of flags, and leaves the user's own text alone.

    A message has such text only in backticks, or as the `path` that was being written. The text can hold backticks
    itself, so all is kept from the first backtick to the last.
    """
    for pattern, replacement in _PHRASES:
        message = re.sub(pattern, replacement, message)
    kept = ["`.*`"]
    if "--" in path:
        kept.append(f"(?<=kept in ).*|{re.escape(path)}(?=[:.])")
    pieces = re.split(f"({'|'.join(kept)})", message, flags=re.DOTALL)
    pieces[::2] = [_FLAG.sub(_argument, piece) for piece in pieces[::2]]
    return "".join(pieces)


def with_keywords(message: str, keywords: Iterable[str], path: str) -> str:
    """Rewords an error, which may be about one of a call's keywords. The library spells those with dashes."""
    for keyword in keywords:
        dashed = keyword.replace("_", "-")
        if message.startswith(f"`{dashed}`: "):
            return f"`{keyword}`: " + reworded(message.partition(": ")[2], path)
        unknown = f"there is no option `{dashed}` here; there are "
        if message.startswith(unknown):
            known = message.removeprefix(unknown).replace("-", "_")
            return f"there is no option `{keyword}` here; there are {known}"
    return reworded(message, path)
