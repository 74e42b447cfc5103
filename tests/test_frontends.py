"""The kernel in JupyterLab, in headless Chromium, and in Jupyter's other front ends.

Set GOHSI_SCREENSHOTS to a folder to keep pictures of JupyterLab in both themes.
"""

import json
import os
import secrets
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT
from kernel_client import TIMEOUT, eventually

from kernel import LONG_SOLVE, LONG_SOLVE_SETUP

QUICKSTART = ROOT / "notebooks" / "01-quickstart.ipynb"
HOSTILE_NAME = "<img src=x onerror=window.attacked=1> $a$"
# JupyterLab draws only the cells in view unless told otherwise, and asks about news.
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}


@pytest.fixture(scope="module")
def lab_url(kernel_name, tmp_path_factory):
    home = tmp_path_factory.mktemp("lab")
    (home / "work").mkdir()
    shutil.copy(QUICKSTART, home / "work")
    for name, values in SETTINGS.items():
        path = home / "config/lab/user-settings/@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    token = secrets.token_hex(16)
    variables = {"JUPYTER_TOKEN": token} | {
        f"JUPYTER_{k}_DIR": str(home / k.lower()) for k in ("CONFIG", "RUNTIME", "DATA")
    }
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"]
    command += ["--expose-app-in-browser", "--LabApp.extension_manager=readonly", "--log-level=ERROR"]
    command += ["--ServerApp.tornado_settings={'page_config_data': {'buildCheck': False, 'buildAvailable': False}}"]
    with subprocess.Popen(command, cwd=home / "work", env=os.environ | variables) as server:
        try:
            eventually(lambda: any((home / "runtime").glob("jpserver-*.html")))
            (info,) = (home / "runtime").glob("jpserver-*.json")
            yield f"http://127.0.0.1:{json.loads(info.read_text())['port']}/lab?token={token}"
        finally:
            server.terminate()


class Lab:
    def __init__(self, page):
        self.page = page

    def adopt(self):
        """Waits for the kernel of the notebook in front, and turns to that notebook."""
        self.page.wait_for_function("jupyterapp.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'")
        self.notebook = self.page.locator(f"[id='{self.page.evaluate('jupyterapp.shell.currentWidget.id')}']")

    def command(self, name, **arguments):
        self.page.evaluate("([name, args]) => { jupyterapp.commands.execute(name, args) }", [name, arguments])

    def type(self, code):
        """Fills the last cell, which is empty, and returns it."""
        cell = self.notebook.locator(".jp-CodeCell").nth(self.notebook.locator(".jp-CodeCell").count() - 1)
        cell.locator(".cm-content").fill(code)
        return cell

    def start(self, code):
        cell = self.type(code)
        self.page.keyboard.press("Shift+Enter")
        cell.locator("xpath=following-sibling::*").first.wait_for()
        return cell

    def photograph(self, name):
        if not (folder := os.environ.get("GOHSI_SCREENSHOTS")):
            return
        for theme in ("Dark", "Light"):
            self.command("apputils:change-theme", theme=f"JupyterLab {theme}")
            self.page.locator(f"body[data-jp-theme-name='JupyterLab {theme}']").wait_for(state="attached")
            self.page.locator("#jupyterlab-splash").wait_for(state="detached")
            self.page.screenshot(path=Path(folder, f"{name}-{theme.lower()}.png"))


@pytest.fixture(scope="module")
def expect():
    api = pytest.importorskip("playwright.sync_api")
    api.expect.set_options(timeout=TIMEOUT * 1000)
    return api.expect


@pytest.fixture(scope="module")
def lab(request, expect):
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not chromium:
        pytest.skip("there is no Chromium on the PATH")
    pytest.importorskip("jupyterlab")
    url = request.getfixturevalue("lab_url")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        # No name resolves, so nothing can leave the machine.
        rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=chromium, args=[rules])
        page = browser.new_page(viewport={"width": 1280, "height": 1400})
        page.set_default_timeout(TIMEOUT * 1000)
        page.goto(url)
        page.locator(".jp-Launcher").wait_for()
        yield Lab(page)
        browser.close()


@pytest.fixture
def blank(lab):
    """A new notebook, with the kernel picked from the launcher by its logo."""
    launcher = lab.page.evaluate("jupyterapp.commands.execute('launcher:create').then(widget => widget.id)")
    lab.page.locator(f"[id='{launcher}'] [data-category=Notebook] img[src*='gohsi/logo']").click()
    lab.adopt()
    return lab


def test_completion_help_and_highlighting(blank, expect):
    cell = blank.type("for range 2 { hsi.Build")
    expect(cell.locator(".cm-line span", has_text="range")).to_have_css("font-weight", "700")
    blank.page.keyboard.press("Tab")
    blank.page.locator(".jp-Completer-item[data-value=BuildGraph]").click()
    expect(cell.locator(".cm-content")).to_have_text("for range 2 { hsi.BuildGraph")
    blank.page.keyboard.press("Shift+Tab")
    expect(blank.page.locator(".jp-Tooltip")).to_contain_text("func hsi.BuildGraph(features *hsi.Features")
    blank.photograph("help")
    blank.command("tooltip:dismiss")


def test_progress_interrupt_and_restart(blank, expect):
    blank.start(LONG_SOLVE_SETUP)
    solving = blank.start(LONG_SOLVE)
    expect(solving.locator("progress")).to_be_visible()
    blank.photograph("progress")
    blank.notebook.locator("[data-command='notebook:interrupt-kernel']").click()
    expect(solving.locator(".jp-OutputArea")).to_contain_text("interrupted")
    expect(solving.locator("progress")).to_have_count(0)
    expect(blank.start("len(classes)").locator(".jp-OutputArea-output")).to_have_text("160000")

    blank.notebook.locator("[data-command='notebook:restart-kernel']").click()
    with blank.page.expect_response("**/restart*"):
        blank.page.locator(".jp-Dialog-button.jp-mod-accept").click()
    blank.adopt()
    expect(blank.start("len(classes)").locator(".jp-OutputArea")).to_contain_text("undefined: classes")
    blank.photograph("errors")


def test_explorer_and_names_that_look_like_markup(blank, expect):
    shown = blank.start(f"""scene, err := hsi.Demo().Crop(0, 40, 0, 40)
truth := scene.Truth.WithNames(map[int]string{{scene.Truth.Classes()[0]: {json.dumps(HOSTILE_NAME)}}})
split, err := hsi.SplitPerClass(truth, 3, hsi.Seed(1))
result, err := hsi.Classify(scene.Cube, split.Train)
display.Table([]string{{{json.dumps(HOSTILE_NAME)}}}, "name")
hsi.Score(result.Labels, split.Test)""")
    expect(shown.locator(".jp-OutputArea-output", has_text=HOSTILE_NAME)).to_have_count(2)

    explorer = blank.start("hsi.Explore(scene.Cube, split)").locator(".gohsi-explorer")
    before = explorer.locator(".accuracy").inner_text()
    explorer.locator("input[type=range]").last.press("End")
    expect(explorer.locator(".accuracy")).not_to_have_text(before)
    assert blank.page.evaluate("window.attacked") is None
    blank.photograph("explorer")


def test_quickstart_in_jupyterlab(lab, expect):
    lab.page.locator(".jp-DirListing-item", has_text=QUICKSTART.name).dblclick()
    lab.page.wait_for_function(f"jupyterapp.shell.currentWidget?.title.label == '{QUICKSTART.name}'")
    lab.adopt()
    lab.page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    expect(lab.notebook.locator(".jp-OutputArea-output")).to_have_count(0)
    assert lab.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    expect(lab.notebook.locator(".jp-RenderedImage img").first).to_be_attached()
    expect(lab.notebook.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    lab.photograph("quickstart")


def test_nbconvert_to_html(kernel_name, tmp_path):
    command = [sys.executable, "-m", "nbconvert", "--to", "html", "--execute", "--stdout"]
    page = subprocess.check_output([*command, shutil.copy(QUICKSTART, tmp_path)], text=True)
    assert "hl-go" in page and "data:image/png;base64," in page and "<progress" not in page


def test_console(kernel_name):
    pexpect = pytest.importorskip("pexpect")
    arguments = ["-m", "jupyter_console", "--kernel", kernel_name, "--simple-prompt", "--no-confirm-exit"]
    with pexpect.spawn(sys.executable, arguments, timeout=TIMEOUT, encoding="utf-8") as console:
        console.expect_exact("In [1]:")
        console.sendline("6 * 7")
        console.expect(r"Out\[1\]: .*42")
        console.sendeof()
        console.expect(pexpect.EOF)
