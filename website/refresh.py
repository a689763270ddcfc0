"""Rerun studies with their default parameters, and keep the outputs in their notebooks: `python -m website.refresh us france`."""

import base64
import io
import re
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from PIL import Image

from tvp_nb.runs.runner import book, execute

LIMIT = 980_000  # bytes; the tests allow a study 1 MB, and its prose may still grow


def repacked(picture: str, colours: int | None = None) -> str:
    """A PNG in base64 with the best compression, and with at most `colours` colours if that is given."""
    image: Image.Image = Image.open(io.BytesIO(base64.b64decode(picture)))
    if colours:  # this method keeps rare colours, such as that of a thin line
        image = image.convert("RGB").quantize(colours, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    image.save(packed := io.BytesIO(), "png", optimize=True)
    return base64.b64encode(packed.getvalue()).decode()


def shrink(notebook: nbformat.NotebookNode, limit: int = LIMIT) -> None:
    """Pack tables and figures without loss. While the notebook is over `limit`, its largest figures then lose colours."""
    shown = [output.data for cell in notebook.cells for output in cell.get("outputs", []) if "data" in output]
    for data in shown:
        if "text/html" in data:  # one line for a table's row, and not for each of its cells
            data["text/html"] = re.sub(r"\n *(?=<t[dh][ >]|</tr>)", "", data["text/html"])
        if "image/png" in data:
            data["image/png"] = repacked(data["image/png"])
    for data in sorted((data for data in shown if "image/png" in data), key=lambda data: -len(data["image/png"])):
        if len(nbformat.writes(notebook).encode()) > limit:
            data["image/png"] = repacked(data["image/png"], 32)


def refresh(path: Path) -> None:
    """Replace a notebook's outputs with those of a run under papermill. Timings and counters stay out of it."""
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        executed = {cell.id: cell for cell in execute(path, {}, Path(folder)).cells}
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        cell.outputs = executed[cell.id].outputs
        for output in (output for output in cell.outputs if "execution_count" in output):
            output.execution_count = None
    shrink(notebook)
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        started = time.perf_counter()
        refresh(book() / "replications" / f"{name.replace('-', '_')}.ipynb")
        print(f"{name}: {time.perf_counter() - started:.0f} seconds")
