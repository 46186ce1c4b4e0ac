"""The manual's page, its notebook and the Dask example, as they are printed."""

import re
import runpy

import nbclient
import nbformat
import pytest
from distributed import Client, LocalCluster

import robnet


def test_the_page(root):
    blocks, scope = re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text(), re.DOTALL), {}
    for block in blocks:
        exec(block, scope)  # noqa: S102 - since the page is the project's own
    assert scope["plan"].verified
    assert scope["best"].objective == pytest.approx(15)


def test_the_notebook(root):
    notebook = nbformat.read(root / "docs/upgrade.ipynb", as_version=4)
    nbclient.NotebookClient(notebook).execute()
    shown = [
        output.get("data", {}).get("text/html", "") for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert any("<iframe" in page for page in shown)
    assert any("<th>price</th>" in page for page in shown)


def test_a_sweep_on_a_cluster_equals_the_same_at_home(root):
    sweep = runpy.run_path(str(root / "crates/robnet-python/examples/sweep.py"))["sweep"]
    network = robnet.read("fixtures/examples/germany.xlsx")
    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster, Client(cluster) as client:
        table = sweep(client, network, [0, 10], [1.0, 1.5], [None, "links"])
    assert len(table) == 8
    assert table["verified"].all()
    at_home = robnet.design(network, routing="igp", expand=True, gamma=10, growth=1.5, failures="links")
    assert table["cost"].max() == pytest.approx(at_home.objective)
