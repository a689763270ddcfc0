"""Lessons and replications use only names on the reference page, so a copy that a user has adapted keeps working."""

import ast
import importlib
import inspect
from pathlib import Path

import nbformat
import pytest

NBS = Path(__file__).parents[1] / "nbs"
STUDIES = sorted(NBS.glob("replications/*.ipynb"))
LESSONS = sorted(NBS.glob("course/0[1-9]_*.ipynb"))


def is_public(path):
    """Whether a dotted name stays on the lists from which the reference is made."""
    thing = importlib.import_module("tvp_nb")
    for name in path.split(".")[1:]:
        if inspect.ismodule(thing):
            if name not in thing.__all__:
                return False
            thing = getattr(thing, name)
    return True


def private_names(source):
    """What `source` imports or reaches beyond the public names, and the attributes it uses that start with an underscore."""
    nodes, bound, used = list(ast.walk(ast.parse(source))), {}, set()
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            bound |= {each.asname or each.name: prefix + each.name for each in node.names}
            used |= {prefix + each.name for each in node.names}

    def spelt_out(node):
        first, dot, rest = ast.unparse(node).partition(".")
        return bound.get(first, first) + dot + rest

    for node in nodes:
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Attribute | ast.Name):
            bound.setdefault(ast.unparse(node.targets[0]), spelt_out(node.value))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    used |= {path for path in map(spelt_out, attributes) if all(map(str.isidentifier, path.split(".")))}
    hidden = {f".{node.attr}" for node in attributes if node.attr[0] == "_" and not node.attr.endswith("__")}
    return hidden | {path for path in used if path.split(".")[0] == "tvp_nb" and not is_public(path)}


@pytest.mark.parametrize("path", [*LESSONS, *STUDIES], ids=lambda path: path.stem)
def test_only_public_names(path):
    cells = nbformat.read(path, as_version=4).cells
    solutions = [
        block.partition("```")[0]
        for c in cells
        if c.cell_type == "markdown"
        for block in c.source.split("```python")[1:]
    ]
    assert not private_names("\n".join([cell.source for cell in cells if cell.cell_type == "code"] + solutions))


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("from tvp_nb.plots import panels; import tvp_nb as tvp; tvp.priors.default().replace", set()),
        ("from tvp_nb.plots.theme import panels", {"tvp_nb.plots.theme.panels"}),
        ("import tvp_nb.core.errors", {"tvp_nb.core.errors"}),
        ("import tvp_nb as tvp; tvp.data.periods", {"tvp_nb.data.periods"}),
        ("import tvp_nb as tvp; det = tvp.determinants; det.tables", {"tvp_nb.determinants.tables"}),
        ("models[0]._check()", {"._check"}),
    ],
)
def test_each_way_to_a_private_name_is_found(source, found):
    assert private_names(source) == found


@pytest.mark.parametrize(
    "path", [path for path in STUDIES if path.stem not in ("run", "answers")], ids=lambda path: path.stem
)
def test_a_study_opens_with_its_findings(path):
    first = next(cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code")
    assert "findings" in first.metadata.tags and "Summary()" in first.source
    assert "90 % band" in (text := "".join(output.data["text/plain"] for output in first.outputs)) or "[" in text
