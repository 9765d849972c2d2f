"""The workbench in a real JupyterLab."""

import pytest
from browsing import chromium
from playwright.sync_api import expect
from test_lab import lab  # noqa: F401
from workbenches import SMALLEST

pytestmark = pytest.mark.browser


def test_the_workbench_is_live_and_can_be_stopped(lab):  # noqa: F811
    expect.set_options(timeout=120_000)
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.goto(lab.replace("01-paging", "workbench"), timeout=120_000)
        expect(page.get_by_text("Python 3 (ipykernel) | Idle")).to_be_visible()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        bench = page.locator(".mp-lab")
        expect(bench).to_contain_text("FIFO: 15 misses")
        bench.get_by_label("Frames, k").fill("4")
        expect(bench).to_contain_text("FIFO: 10 misses")

        for code, status in ("while True: pass", "Stopped"), (SMALLEST, "Smallest on the chain"):
            bench.get_by_label("Your policy").fill(code)
            bench.get_by_role("button", name="Run").click()
            if status == "Stopped":
                expect(bench).to_contain_text("Working")
                bench.get_by_role("button", name="Stop").click()
            expect(bench).to_contain_text(status)
