"""Opens reports in headless Chromium, steps through the first trace of each, and prints what it saw as JSON."""

import json
import shutil
import sys
from pathlib import Path

from playwright.sync_api import Locator, Page, sync_playwright

LIT_STATES = """viewer => Object.fromEntries([...viewer.querySelectorAll('.object')].map(card => [
    card.querySelector('h3').textContent.split(' : ')[0],
    [...card.querySelectorAll('.state.lit text')].map(text => text.textContent),
]))"""


def step_through(viewer: Locator) -> dict[str, object]:
    rows = viewer.locator(".row")
    frames = []
    for key in ["Home"] + ["ArrowRight"] * (rows.count() - 1):
        viewer.press(key)
        frames.append(viewer.evaluate(LIT_STATES))
    rows.nth(min(20, rows.count() - 1)).click()
    after_click = viewer.evaluate(LIT_STATES)
    viewer.get_by_role("button", name="First").click()
    return {"frames": frames, "after_click": after_click, "after_button": viewer.evaluate(LIT_STATES)}


def visit(page: Page, file: Path) -> dict[str, object]:
    address = file.resolve().as_uri()
    problems: list[str] = []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda request: problems.append(request.url) if request.url != address else None)
    page.goto(address)
    viewers = page.locator(".viewer")
    seen = step_through(viewers.first) if viewers.count() else {}
    counts = {"images": page.locator("img").count(), "plots": page.locator("figure polyline").count()}
    return {**seen, **counts, "problems": problems}


def main() -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium") or sys.exit("no chromium"))
        print(json.dumps({name: visit(browser.new_page(), Path(name)) for name in sys.argv[1:]}))


if __name__ == "__main__":
    main()
