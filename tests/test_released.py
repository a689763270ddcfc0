"""What release 0.1.0 promised keeps working. Additions pass; a removal, a moved argument or another default fails.

The files were written by that release and are never regenerated. `released_0.1.0.json` has the names, arguments and flags of
its reference page, and what copied lessons import. `folders_0.1.0.zip` has a run and a batch on simulated data, with the reports
cut out and the paths made relative. Of the batch's two runs only Low is there; `expected_High.csv` is what the other gave.
"""

import dataclasses
import functools
import inspect
import json
import pkgutil
import re
import zipfile
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest
import typer

import tvp_nb as tvp
from tvp_nb.commands.cli import app
from tvp_nb.commands.reference import _results
from tvp_nb.runs.job import Job

FILES = Path(__file__).parent / "files"
RELEASED = json.loads((FILES / "released_0.1.0.json").read_text(encoding="utf-8"))


def attribute(owner, name):
    is_field = dataclasses.is_dataclass(owner) and name in {field.name for field in dataclasses.fields(owner)}
    return None if is_field else getattr(owner, name)


def find(path):
    """A path starts at `tvp`, at a module, or at a class of results that users get but do not import."""
    if ":" in path:
        return pkgutil.resolve_name(path)
    first, *rest = path.split(".")
    return functools.reduce(attribute, rest, tvp if first == "tvp" else _results()[first])


def breaks(thing, released):
    """How the signature of `thing` fails calls that were written for the text `released`."""
    now = [p.replace(annotation=p.empty) for p in inspect.signature(thing).parameters.values() if p.name != "self"]
    by_position = [str(p) for p in now if p.kind not in (p.KEYWORD_ONLY, p.VAR_KEYWORD)]
    then, problems, is_positional = re.split(r", (?=\*|[a-z_]\w*(?:=|,|$))", released) if released else [], [], True
    for place, argument in enumerate(then):
        if argument != "*" and argument not in map(str, now):
            problems.append(f"{argument} is gone, or has another default")
        elif (
            is_positional and argument != "*" and argument[:2] != "**" and by_position[place : place + 1] != [argument]
        ):
            problems.append(f"{argument} has moved")
        is_positional &= not argument.startswith("*")
    required = [p for p in now if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return problems + [f"{p.name} is now required" for p in required if p.name not in then]


@pytest.mark.parametrize(
    ("function", "is_broken"),
    [
        (lambda a, b=(1, 2), new=0, *, c="x", newer=0: None, False),
        (lambda a, b=(1, 2), c="x": None, False),
        (lambda a, b=(1, 3), *, c="x": None, True),
        (lambda a, new=0, b=(1, 2), *, c="x": None, True),
        (lambda a, *, b=(1, 2), c="x": None, True),
        (lambda a, b=(1, 2): None, True),
        (lambda a, b=(1, 2), *, c="x", new: None, True),
    ],
)
def test_additions_pass_and_changes_do_not(function, is_broken):
    assert bool(breaks(function, "a, b=(1, 2), *, c='x'")) == is_broken


def test_names_and_arguments():
    problems = []
    for line in RELEASED["names"]:
        path, is_call, arguments = line.partition("(")
        try:
            thing = find(path)
        except (AttributeError, KeyError, ImportError):
            problems.append(f"{path} is gone")
        else:
            problems += [f"{path}: {problem}" for problem in breaks(thing, arguments[:-1])] if is_call else []
    assert not problems, "\n".join(problems)


def test_commands_and_flags():
    now = set()
    for name, command in typer.main.get_command(app).commands.items():
        for place, p in enumerate(command.params):
            kind = "switch" if getattr(p, "is_flag", False) else "many" if p.multiple or p.nargs == -1 else "one"
            words = p.opts + p.secondary_opts if p.param_type_name == "option" else [f"<argument{place}>"]
            now |= {f"{name} {word} {kind} {'required' if p.required else p.default}" for word in words}
    assert not set(RELEASED["commands"]) - now
    commands, added = {line.split()[0] for line in RELEASED["commands"]}, now - set(RELEASED["commands"])
    assert not [line for line in added if line.endswith("required") and line.split()[0] in commands]
    earlier = Job(["data.csv"], model="tvp").completed()  # the file and the discount rate of 4 % are settled too
    assert vars(earlier).items() >= (RELEASED["run_defaults"] | {"files": ["data.csv"], "rate": 4.0}).items()


@pytest.fixture
def stored(tmp_path):
    with zipfile.ZipFile(FILES / "folders_0.1.0.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def assert_same_multipliers(path, expected):
    """So few sweeps leave no time for another processor's rounding to grow."""
    pd.testing.assert_frame_equal(pd.read_csv(path), expected, atol=1e-4, rtol=1e-4)


def test_a_run_opens_and_the_same_command_replaces_it(stored, tvp_nb):
    out = stored / "run"
    table, record = pd.read_csv(out / "multipliers.csv"), json.loads((out / "run.json").read_bytes())
    opened = tvp.load(out / "posterior.nc").responses(tvp.Recursive("spending"), 1).multiplier("output", "cumulative")
    assert list(opened.summary()["median"]) == pytest.approx(
        list(table.query("kind == 'cumulative'")["median"]), abs=1e-4
    )

    (out / "notes.txt").write_text("mine")
    names = ("spending", "output", "transform", "prior", "lags", "horizon", "draws", "burn", "thin", "chains")
    done = tvp_nb("run", "Low.csv", *(f"--{name}={record['parameters'][name]}" for name in names), "--out", "run")
    assert done.returncode == 0, done.stderr
    assert_same_multipliers(out / "multipliers.csv", table)
    again = json.loads((out / "run.json").read_bytes())
    assert set(record) <= set(again) and set(record["files"]) <= set(again["files"])
    assert again["format_version"] == 1 and again["inputs"][0]["sha256"] == record["inputs"][0]["sha256"]
    assert (out / "notes.txt").read_text() == "mine" and "<img" in (out / "report.html").read_text(encoding="utf-8")


def test_a_half_finished_batch_is_finished(stored, tvp_nb):
    runs = stored / "batch" / "runs"
    before = contents(runs / "Low")
    done = tvp_nb("batch", "plan.toml", "--out", "batch", "--workers", 1)
    assert done.returncode == 0, done.stderr
    if version("tvp_nb") == "0.1.0":  # a batch makes its runs again under another release
        assert "1 made, 1 finished earlier" in done.stdout and contents(runs / "Low") == before
    assert "multipliers.csv" in json.loads((runs / "High" / "run.json").read_bytes())["checksums"]
    assert_same_multipliers(runs / "High" / "multipliers.csv", pd.read_csv(stored / "expected_High.csv"))
    assert set(pd.read_csv(stored / "batch" / "summary.csv").dropna(subset="median")["country"]) == {"Low", "High"}
