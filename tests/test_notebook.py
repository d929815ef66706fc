"""The notebook runs in a real kernel, and what it shows is right."""

import nbformat
from nbclient import NotebookClient

from cases import EXAMPLES

CHECKS = """
assert design.p_err < design.baselines.vacuum_homodyne
assert abs(each.error_rate - design.p_err) < 4 * (design.p_err / each.shots) ** 0.5
assert each.share_interval[0] < 13 / 40 < each.share_interval[1]
"""

SLOW_WORK = """
import time
from gqspi_compile.progress import progress

with progress("working", 2) as advance:
    advance()
    time.sleep(1.2)
"""


class Client(NotebookClient):
    """Also keeps what an output showed before it was updated."""

    def process_message(self, msg, cell, cell_index):
        cell.metadata.setdefault("shown", []).append(msg["content"].get("data", {}))
        return super().process_message(msg, cell, cell_index)


def test_the_tour_runs_and_shows_tables_a_picture_and_progress(tmp_path):
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)
    notebook.cells += map(nbformat.v4.new_code_cell, (CHECKS, SLOW_WORK))
    Client(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()

    shown = [data for cell in notebook.cells for data in cell.metadata.get("shown", [])]
    assert any("[7, 20] nm" in data.get("text/html", "") for data in shown)
    assert any("image/png" in data for data in shown)
    assert len((tmp_path / "decisions.csv").read_text().splitlines()) == 1001

    slow = notebook.cells[-1]
    assert any("working: 50%" in data.get("text/plain", "") for data in slow.metadata["shown"])
    assert [output.data["text/plain"] for output in slow.outputs] == [""]
