"""A notebook that has outlived its kernel still shows its pictures."""

import json
import os
import secrets
import subprocess
import sys
import time

import nbformat
import pytest
from browsing import chromium, visit
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from nbformat.sign import NotebookNotary
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

CELLS = [
    "from mpaging.widgets.gallery import markov, paging\npaging.be_the_cache()",
    "markov.three_pages()",
]


@pytest.fixture(scope="module")
def notebook():
    """Run, and kept as JupyterLab keeps it: with outputs, but no state of the widgets."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in CELLS])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    return NotebookClient(notebook, store_widget_state=False).execute()


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def lab(notebook, tmp_path_factory):
    """An address with a gap for the name of the notebook: trusted or untrusted."""
    folder, token = tmp_path_factory.mktemp("saved"), secrets.token_hex()
    for name in "untrusted", "trusted":
        notebook.metadata.title = name  # or one signature would cover both
        nbformat.write(notebook, folder / f"{name}.ipynb")
    NotebookNotary(data_dir=str(folder)).sign(nbformat.read(folder / "trusted.ipynb", 4))
    places = "JUPYTER_DATA", "JUPYTER_RUNTIME", "JUPYTERLAB_SETTINGS", "JUPYTERLAB_WORKSPACES"
    environment = {**os.environ, **{f"{place}_DIR": str(folder) for place in places}}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += [f"--IdentityProvider.token={token}", "--LabApp.news_url=None"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command += ["--LabApp.extension_manager=readonly"]
    with subprocess.Popen(command, cwd=folder, env=environment) as server:
        try:
            while not list(folder.glob("jpserver-*-open.html")):
                assert server.poll() is None, "JupyterLab did not start"
                time.sleep(0.2)
            address = json.loads(next(folder.glob("jpserver-*.json")).read_text())["url"]
            yield f"{address}lab/workspaces/{{0}}/tree/{{0}}.ipynb?token={token}"
        finally:
            server.terminate()


def see_pictures(page):
    pictures = page.locator(":is(.jp-OutputArea, .output) img:visible")
    expect(pictures).to_have_count(2, timeout=120_000)
    for picture in pictures.all():
        assert picture.evaluate("(img) => img.decode().then(() => img.naturalWidth)") > 200
    expect(page.get_by_text("Which page goes?")).to_be_visible()


def test_nbconvert_shows_the_pictures(browser, notebook, tmp_path):
    exporter = HTMLExporter(template_name="basic")  # the others fetch scripts from the web
    body, _ = exporter.from_notebook_node(notebook)
    (tmp_path / "notebook.html").write_text(f'<meta charset="utf-8">{body}', "utf-8")
    with visit(browser, (tmp_path / "notebook.html").as_uri()) as page:
        see_pictures(page)


@pytest.mark.parametrize("name", ["untrusted", "trusted"])
def test_jupyterlab_shows_the_pictures(browser, lab, name):
    page = browser.new_page(viewport={"width": 1100, "height": 1100})
    page.goto(lab.format(name), timeout=120_000)
    see_pictures(page)
    assert (page.locator(".jp-OutputArea style").count() > 0) == (name == "trusted")
    if name == "trusted":
        error = page.get_by_text("model not found")
        expect(error).to_be_attached(timeout=120_000)
        expect(error).to_be_hidden()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        expect(page.get_by_role("button", name="Evict 2")).to_be_visible(timeout=120_000)
        expect(page.locator(".mp-still")).to_be_attached()
        expect(page.locator(".mp-still")).to_be_hidden()
    page.close()
