"""The example notebook runs in a real kernel."""

import nbformat
import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

from tests.support.commands import ROOT


@pytest.mark.slow
def test_the_example_notebook_runs_and_its_results_show_themselves(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", as_version=4)
    nbformat.validate(notebook)
    # With no folders to search, the kernel is this interpreter and not one that is registered.
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(notebook, kernel, startup_timeout=300)
    client.execute(cwd=str(tmp_path), cleanup_kc=True)
    shown = {
        cell.id: {kind: data for one in cell.outputs for kind, data in one.get("data", {}).items()}
        for cell in notebook.cells
        if cell.cell_type == "code"
    }
    assert "<b>Short memory with level breaks (" in shown["verdict"]["text/html"]
    assert "Dickey-Fuller" in shown["analysis"]["text/html"]
    assert all("<table" in shown[name]["text/html"] for name in ("test", "search", "fit"))
    assert all("image/png" in shown[name] for name in ("plot", "search-plot", "volatility-plot"))
