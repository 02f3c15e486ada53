"""What `check` finds."""

import html
import json
from typing import Any, Literal

from . import _core


class Fields(dict[str, Any]):
    """A JSON object, whose fields are attributes too."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


_DECODER = json.JSONDecoder(object_hook=Fields)


class Report:
    """The fields of `scenery check --json`, as attributes. None stands for unknown, or for what does not apply."""

    name: str
    exact: bool
    osc: Literal["holds", "violated", "unknown"]
    reason: str
    witness: list[list[int]] | None
    proper_neighbours: int | None
    dimension: float | None
    hausdorff_dimension: float | None
    hausdorff_bounds: list[float] | None
    hausdorff_exact: Fields | None
    connected: bool | None
    cantor: bool | None
    cantor_reason: str | None
    disk_like: bool | None
    disk_reason: str | None
    boundary_dimension: float | None
    boundary_exact: Fields | None
    boundary: Fields | None
    interior: Fields | None
    densest: Fields | None
    photo: Fields | None
    contraction_factors: list[float]
    shadows: list[str] | None
    notes: list[str]

    def __init__(self, core: _core.Report) -> None:
        self.__dict__.update(_DECODER.decode(core.json()))
        self._core = core

    def to_dict(self) -> dict[str, Any]:
        """All fields, as for a row of a table."""
        return {name: value for name, value in vars(self).items() if name != "_core"}

    def _rows(self) -> list[tuple[str, str]]:
        return [*([("name", self.name)] if self.name else []), *self._core.findings()]

    def _repr_html_(self) -> str:
        # Notebooks also set what stands between dollars, unless a class forbids it.
        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        rows = (cell("th", topic) + cell("td", html.escape(text)) for topic, text in self._rows())
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(f"<tr>{row}</tr>" for row in rows)}</table>'

    def __repr__(self) -> str:
        def shown(text: str) -> str:
            return "".join(c if c.isprintable() else "\ufffd" for c in text)

        return "\n".join(f"{topic:<22}{shown(text)}" for topic, text in self._rows())
