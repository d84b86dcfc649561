"""The tutorial notebook runs from top to bottom, in a real kernel."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

TUTORIAL = Path(__file__).parents[1] / "examples" / "tutorial.ipynb"


def test_every_cell_runs_and_shows_its_picture_and_tables(tmp_path):
    notebook = nbformat.read(TUTORIAL, as_version=4)
    nbformat.validate(notebook)
    client = NotebookClient(notebook, timeout=600)
    client.km = client.create_kernel_manager()
    client.km.transport, client.km.ip = "ipc", str(tmp_path / "kernel")  # so that it opens no port
    client.execute(cleanup_kc=True)
    outputs = [each for cell in notebook.cells for each in cell.get("outputs", ())]
    shown = [each.get("data", {}) for each in outputs]
    assert any("image/png" in each for each in shown)
    tables = [each["text/markdown"] for each in shown if "text/markdown" in each]
    assert len(tables) == 2 and "ppo" in tables[-1] and "FAILED" not in "".join(tables)
