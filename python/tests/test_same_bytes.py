"""Python gives the command's bytes for each row of the table that the Rust tests read too."""

import itertools
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy
import pytest
import scenery
from scenery import System

DATA = Path(__file__).parents[2] / "tests" / "data"
ROWS = [line for line in (DATA / "options.tsv").read_text().splitlines() if line and not line.startswith("#")]


def number_or_text(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            pass
    return {"on": True, "yes": True, "off": False, "no": False, "": None}.get(text, text)


def as_in_python(name: str, text: str) -> Any:
    """Returns an option's value as a user of Python would write it."""
    for separator in ["x" if name == "size" else "..", ","]:
        if separator in text:
            return tuple(number_or_text(item) for item in text.split(separator))
    return number_or_text(text)


def files(folder: Path) -> dict[Path, bytes]:
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("row", ROWS)
def test_a_row_gives_the_commands_bytes(row: str, tmp_path: Path) -> None:
    command, name, typed = [*row.split("\t"), ""][:3]
    if "." in name:
        name = str(DATA / "options" / name)
    options: dict[str, Any] = {}
    for option in typed.split():
        key, has_value, text = option.partition("=")
        options[key.replace("-", "_")] = as_in_python(key, text) if has_value else True

    def printed(*further: str) -> str:
        program = Path(sys.executable).with_name("scenery")
        arguments = [program, command, *further, *(f"--{option}" for option in typed.split())]
        (tmp_path / "command").mkdir()
        run = subprocess.run(arguments, cwd=tmp_path / "command", capture_output=True, text=True, check=False)
        # The status of `check` is its verdict.
        assert run.returncode == 0 or command == "check", run.stderr
        return run.stdout

    def printed_objects(*further: str) -> list[Any]:
        return [json.loads(line) for line in printed(*further, "--json").splitlines()]

    if command == "convert":
        assert System.load(name, **options).to_toml() == printed(name)
    elif command == "trace":
        assert list(System.load(name).trace(**options)) == printed_objects(name)
    elif command == "check":
        [report] = printed_objects(name)
        del report["file"]
        assert json.dumps(System.load(name).check(**options).to_dict()) == json.dumps(report)
    elif command == "search":
        finds = [System.from_text(find["toml"]).f for find in printed_objects("--keep=2")]
        assert [find.f for find in itertools.islice(scenery.search(**options), 2)] == finds
    else:
        printed(name)
        system = System.load(name)
        out = tmp_path / "python" / options.pop("out")
        getattr(system, command)(out, **options)
        assert files(tmp_path / "python") == files(tmp_path / "command") != {}
        if command == "render" and out.suffix == ".png":
            options.pop("force", None)
            width, height = numpy.array(options.pop("size"))
            assert system.draw(width, height, **options).to_png() == out.read_bytes()
