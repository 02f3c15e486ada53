"""These tests hold the installed package to known mathematics and to the command."""

import itertools
import json
import os
import pickle
import resource
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import nbclient
import nbformat
import networkx
import numpy
import pytest
import scenery
from scenery import System, Zoom

LEVY = {"g": [[1, -1], [1, 1]], "h": [[[1, 0, 0], [0, 1, 0]], [[0, -1, 1], [1, 0, 0]]]}


def command(*arguments: str) -> list[Any]:
    run = subprocess.run(
        [Path(sys.executable).with_name("scenery"), *arguments, "--json"], capture_output=True, check=True
    )
    return [json.loads(line) for line in run.stdout.splitlines()]


def test_every_way_to_give_a_system_gives_the_same() -> None:
    levy = System(**LEVY)
    others = [
        System(g="1 + i", h=["z", "i*z + 1"]),
        System(g=1 + 1j, h=["z", "i*z + 1"]),
        System(g=numpy.array(LEVY["g"]), h=numpy.array(LEVY["h"], dtype=numpy.float32)),
        System(f=levy.f),
        System.from_text("1/2 1/2 -1/2 1/2 0 0\n1/2 -1/2 1/2 1/2 1/2 -1/2"),
        pickle.loads(pickle.dumps(levy)),
    ]
    assert [other.f for other in others] == [levy.f] * len(others)
    assert (levy.g, levy.h) == (LEVY["g"], LEVY["h"])


def test_integers_and_fractions_stay_exact_both_ways() -> None:
    maps = [[[Fraction(1, 3), 0]], [[Fraction(10**25 + 1, 3 * 10**25), 10**22 + 1]]]
    assert System(f=maps).f == maps
    flags = Zoom(System(f=[[[Fraction(1, 3), 0]], [[Fraction(1, 3), Fraction(2, 9)]]])).enter(1).flags(1, exact=True)
    assert flags.tolist() == [[[1, Fraction(2, 3)]]]


def test_a_report_has_the_commands_fields() -> None:
    report, [printed] = System.load("carpet").check(), command("check", "carpet")
    assert report.to_dict() == {key: value for key, value in printed.items() if key != "file"}
    assert set(report.to_dict()) == set(scenery.Report.__annotations__)
    assert report.interior is not None and report.interior.neighbourhoods == 30


@pytest.mark.parametrize("choose", ["greedy", "uniform", "densest", "scenic"])
def test_a_seed_gives_the_commands_word(choose: Any) -> None:
    zoom = Zoom(System.load("figure1")).step(12, choose, seed=5)
    steps = command("trace", "figure1", "--steps", "12", "--seed", "5", "--choose", choose)
    assert zoom.word == [step["piece"] for step in steps]
    assert zoom.back(3).neighbour_count() == steps[8]["neighbours"]


def test_pictures_are_arrays_and_a_window_names_the_place() -> None:
    system = System.load("figure1")
    zoom = Zoom(system).enter(1, 3, 3, 2, 3, 1)
    assert zoom.neighbour_count() == 45
    photo = numpy.asarray(zoom.draw(90, 60, colour="piece", background="black"))
    named = numpy.asarray(system.draw(90, 60, background="black", **zoom.window()))
    assert photo.shape == (60, 90, 3) and photo.dtype == numpy.uint8
    assert ((photo.max(axis=2) > 40) == (named.max(axis=2) > 40)).mean() > 0.95 > (photo.max(axis=2) <= 40).mean()
    assert all(shown._repr_png_().startswith(b"\x89PNG") for shown in (system, zoom, zoom.draw(8, 8)))


def test_points_and_the_graph_are_for_numpy_and_networkx() -> None:
    points = System(f=["z/3", "z/3 + 2/3"]).points(1000)
    assert len(points) > 200 and not ((points[:, 0] > 0.34) & (points[:, 0] < 0.66)).any()
    graph = networkx.node_link_graph(System(**LEVY).neighbour_graph(), edges="edges")
    assert len(graph) == 42 and graph.nodes[0]["identity"]


def test_a_search_is_an_endless_iterator_with_the_commands_finds() -> None:
    finds = itertools.islice(scenery.search(2, "Z4", 3, connected=True, neighbours=(10, None), tries=10**15, seed=1), 3)
    printed = command("search", "--connected", "--neighbours", "10..", "--seed", "1", "--keep", "3")
    assert [find.f for find in finds] == [System.from_text(find["toml"]).f for find in printed]


def test_a_film_is_recorded_and_nothing_is_overwritten(tmp_path: Path) -> None:
    levy = System(**LEVY)
    levy.record(tmp_path / "film", word=[1, 2], size=(32, 18), frames_per_step=2)
    assert len(list((tmp_path / "film").glob("*.png"))) == 4
    with pytest.raises(scenery.Error, match="another film"):
        levy.record(tmp_path / "film", word=[2], size=(32, 18))


def test_an_image_is_saved_as_png_only_and_whole_or_not_at_all(tmp_path: Path) -> None:
    image = System(**LEVY).draw(64, 64)
    for name in ["t.pdf", "t.png.jpg"]:
        with pytest.raises(scenery.Error, match=r"must end in \.png"):
            image.save(tmp_path / name, force=True)
    other = tmp_path / "film.toml"
    other.touch()
    with pytest.raises(FileExistsError):
        image.save(other)
    other.unlink()
    old = tmp_path / "old.PNG"
    old.write_text("mine")
    with pytest.raises(FileExistsError):
        image.save(old)
    # A limit on the size of files stands for a full disk.
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        for path in [old, tmp_path / "new.png"]:
            with pytest.raises(OSError, match="too large"):
                image.save(path, force=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert list(tmp_path.iterdir()) == [old] and old.read_text() == "mine"
    image.save(old, force=True)
    assert list(tmp_path.iterdir()) == [old] and old.read_bytes() == image.to_png()


def test_a_word_is_entered_in_any_form_and_whole_or_not_at_all() -> None:
    zoom = Zoom(System.load("figure1"))
    for word in [[1, 3], (3,), numpy.array([2]), "3, 1", [], ""]:
        zoom.enter(word)
    for wrong in [[1, 2, 4], [1, 0], "1,x"]:
        with pytest.raises(scenery.Error):
            zoom.enter(wrong)
    assert (zoom.word, zoom.neighbour_count()) == ([1, 3, 3, 2, 3, 1], 45)


def test_a_zoom_takes_the_budget_and_the_looks_of_the_command() -> None:
    koch = System.load("koch-d4")
    zoom = Zoom(koch).step(5, seed=1, budget=50)
    [last] = koch.trace(steps=5, seed=1, budget=50, last=True)
    assert last.sampled and zoom.neighbour_count() == last.neighbours
    menger = System.load("menger")
    look = {"view": "z", "style": "paper"}
    assert Zoom(menger).enter(1).draw(16, 16, **look).to_png() == menger.draw(16, 16, word=[1], **look).to_png()


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: System(f=["2z"]), "NoAttractor", "no attractor"),
        (lambda: System(f=[[[float("nan"), 0]]]), "Invalid", "not a number"),
        (lambda: System.load("levi"), "Io", "did you mean `levy`"),
        (lambda: Zoom(System(**LEVY)).enter(3), "Subpiece", "3"),
        (lambda: System(**LEVY).draw(10**6, 1), "Limit", "limit"),
        (lambda: System(**LEVY).draw(8, 8, pallete="ink"), "Invalid", "palette"),
    ],
)
def test_errors_have_their_kind_and_message(call: Callable[[], object], kind: str, message: str) -> None:
    with pytest.raises(scenery.Error, match=message) as caught:
        call()
    assert caught.value.kind == kind


def test_a_name_stays_text() -> None:
    report = System(name='<script>"\x1b[2J\n', **LEVY).check(quick=True)
    assert "<script" not in report._repr_html_() and "&lt;script" in report._repr_html_()
    assert "\x1b" not in repr(report)


def test_endless_work_lets_other_threads_run_and_obeys_ctrl_c() -> None:
    zoom = Zoom(System(**LEVY))
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        zoom.step(10**12, "uniform")
    assert 0 < zoom.depth == len(zoom.word)
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        next(zoom.system.trace(steps=10**12, last=True))


def test_the_notebook_runs_and_shows_pictures(tmp_path: Path) -> None:
    notebook = nbformat.read(Path(__file__).parents[1] / "example.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in data for data in shown) >= 8 and any("text/html" in data for data in shown)


def test_a_film_takes_a_system_to_morph_into_and_colours_as_numbers(tmp_path: Path) -> None:
    (tmp_path / "greens.map").write_text("0 128 0\n0 255 0\n")
    ways: list[dict[str, Any]] = [
        {"morph": "carpet", "palette": "#008000,#00ff00", "background": "#100020"},
        {"morph": System.load("carpet"), "palette": [(0, 128, 0), (0.0, 1.0, 0.0, 1.0)], "background": (16, 0, 32)},
        {"morph": "carpet", "palette": tmp_path / "greens.map", "background": "#100020"},
    ]
    last_frames = set()
    for number, way in enumerate(ways):
        System.load("gasket").record(tmp_path / str(number), duration=0.1, fps=29.97, size=(32, 18), **way)
        last_frames.add((tmp_path / str(number) / "frame-000002.png").read_bytes())
    assert len(last_frames) == 1
    with pytest.raises(scenery.Error, match="three integers"):
        System.load("gasket").draw(8, 8, background=(300, 0, 0))
