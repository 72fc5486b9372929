"""Executes the example notebook in a real kernel."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

CHECKS = """
contact = energy.query("scheme == 'herglotz'")
assert len(contact) == 2
assert (abs(contact["mean"] - contact.exact) < 4 * contact.std_error).all()
other = energy.query("scheme == 'euler-maruyama'")
assert (other["mean"] - other.exact > 4 * other.std_error).all()
"""


def test_the_example(tmp_path: Path) -> None:
    example = Path(__file__).parents[1] / "example.ipynb"
    notebook = nbformat.read(example, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(CHECKS))
    NotebookClient(
        notebook, startup_timeout=300, resources={"metadata": {"path": tmp_path}}
    ).execute()
    shown = [
        output.data.get("text/html", output.data["text/plain"])
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        if output.output_type == "execute_result"
    ]
    expected = ["Estimated cost", "4 cells of 2,000 paths", "<table", "<iframe"]
    for text, part in zip(shown, expected, strict=True):
        assert part in text
