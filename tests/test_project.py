"""The package is what the notebooks export, and its stages import in one direction."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import yaml

ROOT = Path(__file__).parents[1]
STAGES = sorted((ROOT / "nbs").glob("[0-9]_*"))


def modules(package):
    found = (path for path in package.rglob("*.py") if path.name != "_modidx.py")
    return {path.relative_to(package).as_posix(): path.read_text(encoding="utf-8") for path in found}


def test_package_is_in_step_with_the_notebooks(tmp_path):
    shutil.copytree(ROOT / "nbs", tmp_path / "nbs")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    export = "from nbdev.doclinks import nbdev_export; nbdev_export.__wrapped__()"
    subprocess.run([sys.executable, "-c", export], cwd=tmp_path, check=True)
    fresh, committed = modules(tmp_path / "tvp_nb"), modules(ROOT / "tvp_nb")
    assert not committed.keys() - fresh.keys(), "no notebook exports these modules: delete them"
    assert not [name for name in fresh if fresh[name] != committed.get(name)], "out of date: run nbdev-export"


def test_imports_run_one_way():
    """The layers and the ban on circles stand in pyproject.toml."""
    lint = "from importlinter.cli import lint_imports; raise SystemExit(lint_imports(no_cache=True))"
    found = subprocess.run([sys.executable, "-c", lint], cwd=ROOT, capture_output=True, encoding="utf-8")
    assert found.returncode == 0, found.stdout + found.stderr


def test_import_and_help_load_no_heavy_library():
    probe = "import sys, tvp_nb.commands.cli; print(*{'numba', 'pandas', 'matplotlib', 'nbdev'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == ""


def test_the_runner_loads_no_numerical_library():
    """The command waits in memory beside the notebook that it runs, so it must stay small."""
    probe = "import sys, tvp_nb.runs.runner; print(*{'numba', 'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == ""


def test_package_needs_neither_nbdev_nor_fastcore():
    assert not [
        n for n, source in modules(ROOT / "tvp_nb").items() if re.search("(import|from) (nbdev|fastcore)", source)
    ]


def notebooks():
    return sorted(path for path in (ROOT / "nbs").rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)


def test_stages_and_their_chapters_are_numbered_without_gaps():
    assert [int(stage.name[0]) for stage in STAGES] == list(range(1, len(STAGES) + 1))
    for stage in STAGES:
        numbers = sorted(int(path.name[:2]) for path in stage.glob("*.ipynb"))
        assert numbers == list(range(1, len(numbers) + 1)), stage.name


def test_the_method_has_few_chapters_and_most_have_a_figure():
    chapters = [path.read_text(encoding="utf-8") for stage in STAGES for path in stage.glob("*.ipynb")]
    assert len(chapters) <= 65 and sum('"image/png"' in text for text in chapters) >= 0.75 * len(chapters)


def test_directives_are_valid_for_quarto():
    """Quarto reads the lines that start with `#|` as YAML, and garbles a cell whose lines are not."""
    for path in notebooks():
        for cell in nbformat.read(path, as_version=4).cells:
            lines = re.findall(r"^# ?\|.*", cell.source, flags=re.MULTILINE) if cell.cell_type == "code" else []
            assert all(re.fullmatch(r"#\| [\w-]+: \S.*", line) for line in lines), path.name


def test_navigation_lists_every_notebook():
    listed = re.findall(
        r"nbs/[\w/-]+\.ipynb", str(yaml.safe_load((ROOT / "_quarto.yml").read_text("utf-8"))["website"])
    )
    assert sorted(listed) == sorted(path.relative_to(ROOT).as_posix() for path in notebooks())


def test_links_between_pages_lead_somewhere():
    pages = {ROOT / "README.md": (ROOT / "README.md").read_text(encoding="utf-8")}
    for path in notebooks():
        pages[path] = "\n".join(c.source for c in nbformat.read(path, as_version=4).cells if c.cell_type == "markdown")
    links = [(path, link) for path, text in pages.items() for link in re.findall(r"\]\(([\w./-]+)(?:#[\w-]*)?\)", text)]
    assert len(links) > 20
    assert not [f"{path.name}: {link}" for path, link in links if not (path.parent / link).exists()]
