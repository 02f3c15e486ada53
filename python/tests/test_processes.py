"""Objects can be copied, pickled, and used in forked processes."""

import copy
import multiprocessing
import os
import pickle
import shutil
import signal
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy
import pytest
import scenery
from scenery import System, Zoom

DATA = Path(__file__).parents[2] / "tests" / "data" / "options"
#: A forked process that has not answered after so many seconds is taken to hang.
PATIENCE = 120


def pickled(value: Any) -> Any:
    return pickle.loads(pickle.dumps(value))


COPIERS = [copy.copy, copy.deepcopy, pickled]
LEVY = System.load("levy")
PLACE = Zoom(LEVY).enter(1, 2, 2)


def everything(folder: Path) -> list[Any]:
    """Does each kind of work, on objects that are older than any fork."""
    small = {"size": (32, 18), "frames_per_step": 3}
    LEVY.record(folder / "frames", word=[1, 2], **small)
    LEVY.record(folder / "levy.gif", word=[1, 2], **small)
    # These frames come from keyframes, whose samples are taken apart from the drawing.
    System.load("fern").record(folder / "fern", word=[2], **small)
    System.load("gasket").record(folder / "window", at=0j, span=0.3, **small)
    if shutil.which("ffmpeg"):
        System.load("fern").record(folder / "fern.mp4", word=[2], **small)
    LEVY.render(folder / "chaos.png", size=(32, 18), method="chaos")
    return [
        repr(System.load("gasket").check()),
        LEVY.certificate(),
        LEVY.points(100).tolist(),
        LEVY.draw(64, 48).to_png(),
        System.load("menger").draw(32, 32).to_png(),
        PLACE.draw(64, 48).to_png(),
        copy.copy(PLACE).step(3, "scenic").word,
        list(LEVY.trace(steps=3)),
        next(scenery.search(seed=1)).f,
        {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.suffix in (".png", ".gif")},
    ]


def in_a_fork(work: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply_async(work, arguments).get(PATIENCE)


def test_all_work_gives_the_same_in_a_forked_process(tmp_path: Path) -> None:
    assert everything(tmp_path / "parent") == in_a_fork(everything, tmp_path / "child")


INTERRUPTED = Zoom(System.load("koch-d4"))


def depth_of_the_interrupted() -> int:
    return INTERRUPTED.depth


def test_a_fork_waits_for_interrupted_work() -> None:
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        INTERRUPTED.step(10**12)
    assert in_a_fork(depth_of_the_interrupted) == INTERRUPTED.depth > 0


def test_results_and_errors_come_out_of_a_pool() -> None:
    assert in_a_fork(System.check, LEVY).proper_neighbours == 41
    with pytest.raises(scenery.Error, match="only 2") as caught:
        in_a_fork(Zoom.enter, PLACE, 3)
    assert caught.value.kind == "Subpiece"


@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize(
    "make",
    [
        lambda: System(f=["z/2", "z/2 + 1"]),
        lambda: System(g=1.5 + 0.75**0.5 * 1j, h=[0, 1], name="recognised"),
        lambda: System(g="1 + exp(i*pi/3)", h=[0, 1]),
        lambda: System.from_text('g = "1 + exp(i*pi/3)"\nh = ["z", "z + 0.1"]\nname = "1.5"'),
        lambda: System.from_text('f = ["z/pi", "z/pi + 1"]'),
        lambda: System.load(DATA / "two.ifs", 2),
        lambda: System.load(DATA / "two.ifs", 2, snap=True),
        lambda: System.load("robinson"),
        lambda: next(scenery.search(seed=1)),
    ],
)
def test_a_system_comes_back_the_same(make: Callable[[], System], copier: Callable[[Any], Any]) -> None:
    def facts(system: System) -> list[Any]:
        report = system.check(quick=True, budget=1000)
        return [system.name, system.notes, system.exact, system.g, system.f, report.to_dict(), repr(report)]

    system = make()
    assert facts(copier(copier(system))) == facts(system)


@pytest.mark.parametrize("copier", COPIERS)
def test_reports_images_and_errors_come_back_the_same(copier: Callable[[Any], Any]) -> None:
    report = System.load("gasket").check()
    twin = copier(report)
    assert (twin.to_dict(), repr(twin), twin._repr_html_()) == (report.to_dict(), repr(report), report._repr_html_())
    assert twin.interior.neighbourhoods == report.to_dict()["interior"]["neighbourhoods"]
    image = LEVY.draw(20, 10, background="transparent")
    twin = copier(copier(image))
    assert twin.to_png() == image.to_png() and numpy.array_equal(twin, image) and numpy.shape(twin) == (10, 20, 4)
    with pytest.raises(scenery.Error) as caught:
        System(f=["2z"])
    twin = copier(caught.value)
    assert (twin.kind, str(twin)) == ("NoAttractor", str(caught.value))


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copied_zoom_keeps_its_budget_and_moves_alone(copier: Callable[[Any], Any]) -> None:
    def facts(zoom: Zoom) -> list[Any]:
        return [zoom.word, zoom.sampled_from, zoom.neighbour_count(), zoom.draw(16, 16).to_png()]

    zoom = Zoom(System.load("koch-d4")).step(5, budget=50)
    before = facts(zoom)
    assert zoom.sampled_from != Zoom(zoom.system).enter(zoom.word).sampled_from
    twin = copier(zoom)
    assert facts(twin) == before
    moved = facts(twin.step(2))
    assert facts(zoom) == before and facts(zoom.step(2)) == moved
