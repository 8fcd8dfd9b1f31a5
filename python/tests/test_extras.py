from pathlib import Path

import nbclient
import nbformat
import pytest


@pytest.mark.parametrize("name", ["design", "lesson", "black-box", "configurator"])
def test_each_notebook_runs_and_renders(name, tmp_path):
    notebook = nbformat.read(Path(__file__).parents[1] / "notebooks" / f"{name}.ipynb", 4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=120)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("text/html" in output.get("data", {}) for output in outputs)


def test_long_work_shows_its_progress_in_a_notebook(endless, tmp_path):
    (tmp_path / "endless.opb").write_text(endless.convert("opb"))
    code = """import resolvent as rv, IPython
seen = []
IPython.display.DisplayHandle.update = lambda handle, line, raw: seen.append(line["text/plain"])
rv.read("endless.opb").solve(time_limit=2.5)
assert "value" in seen[0] and seen[-1] == "", seen"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    nbclient.execute(notebook, cwd=tmp_path, timeout=120)
    assert " s" in notebook.cells[0].outputs[0].data["text/plain"]
