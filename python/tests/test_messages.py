"""Errors and warnings speak of Python's arguments, and keep the user's own text as it is."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest
import scenery
from scenery import System, Zoom

DATA = Path(__file__).parents[2] / "tests" / "data" / "options"
GASKET = System(g=2, h=[0, 1, 1j])
ROUNDED = System(f=["z/2", "z/2 + pi"])
DEEP = [1] + [2] * 60


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


def refusal(call: Callable[[], object]) -> str:
    with pytest.raises(scenery.Error) as caught:
        call()
    return str(caught.value)


@pytest.mark.parametrize(
    ("call", "start"),
    [
        (lambda: System(name='[é,"', g=2, h=["z", "z/0"]), "h[1]: in `z/0`: division by zero"),
        (lambda: System(g=2, h=["(x, y)", [[1, 0, 0], [0, 1, "i"]]]), "h[1][1][2]: expected a real number"),
        (lambda: System(g=2, sets={"a,]": {"of": ["a,]"], "h": ["z/0"]}}), "sets['a,]']['h'][0]: in `z/0`"),
        (lambda: System(g=2, h=[0, float("nan")]), "h[1]: `nan` is not a number"),
        (lambda: System(g=2, h=[0, "1/0"]), "h[1]: division by zero"),
        (lambda: System(g=0.5, h=[0, 1]), "g does not expand"),
        (lambda: System(g=2), "there are no maps"),
        (lambda: System(f=["z/2"], nmae="x"), "unknown key `nmae`"),
        (lambda: System(f=["z/2", "2z"]), "f[1]: there is no attractor"),
        (lambda: System(f=["z/2", "2z"], probabilities=[9, 1]).check(), "f: there is no attractor"),
        (lambda: System.from_text("f = ['z/2', 'z/0']"), "text:1:13: in `z/0`"),
        (lambda: GASKET.draw(8, 8, word="stored"), "g: the system has no stored word"),
        (lambda: GASKET.draw(8, 8, at=0), "`at` and `span` name a window together"),
        (lambda: GASKET.draw(8, 8, method="stamp", rounds=2), '`rounds` goes with method="deterministic"'),
        (lambda: GASKET.record("a.gif", frames_per_step=0), "`frames_per_step`: expected a whole number"),
        (
            lambda: GASKET.record("a.gif", frames_a_step=1),
            "there is no option `frames_a_step` here; there are size, frames_per_step",
        ),
        (lambda: GASKET.record("a.gif", steps=0), "there is nothing to film: `steps` is 0 and `skip` is 0"),
    ],
)
def test_an_error_names_the_argument(call: Callable[[], object], start: str) -> None:
    message = refusal(call)
    assert message.startswith(start) and "--" not in message and "system:" not in message


def test_advice_is_in_python() -> None:
    assert refusal(lambda: System.load("qqqq")).endswith("scenery.names() lists the gallery")
    assert refusal(lambda: GASKET.draw(8, 8, at=(2, 0), span=0.1)).split(" at ")[-1].startswith('at="')
    [note] = System.load(DATA / "two.ifs", 2).notes
    assert "snap=True takes those" in note
    assert 'give word="overlap"' in repr(System(g=2, h=[0, 0]).check(quick=True))


def test_the_users_own_text_is_kept() -> None:
    name = "a --force.png"
    Path(name).write_text("mine")
    taken = refusal(lambda: GASKET.render(name, size=(8, 8)))
    assert taken == f"{name}: exists already; choose another name, or replace it with force=True"
    assert "`z` --force `z`" in refusal(lambda: System(f=["z` --force `z"]))
    assert refusal(lambda: System.load("levy", "--snap")).startswith("levy: there is no entry `--snap`")
    Path("system").write_text("f = ['z/0']")
    assert refusal(lambda: System.load("system")).startswith("system:1:6: ")
    film = {"word": [1], "size": (8, 8), "frames_per_step": 2}
    GASKET.record("a --force.gif", frames=(0, 1), **film)
    [frame] = Path().glob("*/*.png")
    frame.with_name("frame-000001.png").mkdir()
    resumed = refusal(lambda: GASKET.record("a --force.gif", **film))
    assert f"kept in {frame.parent}," in resumed


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: GASKET.draw(8, 8, azimuth=5), "`azimuth`, `elevation` and `distance` do nothing"),
        (lambda: GASKET.render("a.png", size=(8, 8), flight=True), "`flight` does nothing"),
        (lambda: GASKET.record("a", size=(8, 8), duration=0.1, frames_per_step=1), "`frames_per_step` is ignored"),
        (lambda: GASKET.check(quick=True, thorough=True), "`thorough` is ignored"),
        (lambda: list(ROUNDED.trace(word=DEEP)), "rounding"),
        (lambda: Zoom(GASKET).draw(8, 8, colour="type"), "no solid tile"),
        (lambda: Zoom(GASKET).step(1, "uniform", weight=2), "`weight` does nothing"),
        (lambda: Zoom(ROUNDED).enter(DEEP).flags(1), "rounding"),
        (lambda: scenery.search(mean_neighbours=(3, 2)), "`mean_neighbours` lets nothing pass"),
    ],
)
def test_a_warning_is_raised_once_at_the_callers_line(call: Any, words: str) -> None:
    with pytest.warns(UserWarning) as caught:
        call()
    [warning] = caught
    assert words in str(warning.message)
    assert (warning.filename, warning.lineno) == (__file__, call.__code__.co_firstlineno)


def test_defaults_cause_no_warning() -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for choose in ["uniform", "repeat", "densest", "scenic"]:
            Zoom(GASKET).enter(1).step(2, choose).back().draw(8, 8)
        GASKET.check(quick=True)
        next(scenery.search("1 + i", maps=2, range=1, all=True))
