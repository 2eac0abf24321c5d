"""Turns and zooms a run's 3D view in Chromium, offline. Usage: report.py RUN_FOLDER"""

import shutil
import sys
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

# After the next repaint: whether each pixel differs from the background.
DRAWN = """async () => {
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  const canvas = document.querySelector("canvas");
  const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const pixels = new Uint32Array(data.buffer);
  return Array.from(pixels, (pixel) => pixel === pixels[0] ? "0" : "1").join("");
}"""

report = (Path(sys.argv[1]) / "report.html").resolve().as_uri()
with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_context(offline=True).new_page()
    errors, requests = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report)

    def drawn():
        return np.frombuffer(page.evaluate(DRAWN).encode(), np.uint8) == ord("1")

    def change(before, after):
        return (before ^ after).sum() / (before | after).sum()

    box = page.locator("canvas").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    assert y < page.viewport_size["height"], "the report does not open with the view"
    first = drawn()
    assert first.mean() > 0.02, "next to nothing is drawn"

    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 200, y + 40, steps=4)
    page.mouse.up()
    turned = drawn()
    assert change(first, turned) > 0.2, "dragging does not turn it"

    page.mouse.wheel(0, 500)
    assert drawn().sum() < 0.5 * turned.sum(), "the wheel does not zoom it"

    page.get_by_role("button", name="Reset").click()
    assert change(first, drawn()) == 0, "it is not reset"
    assert not errors, errors
    assert [url for url in requests if not url.startswith("data:")] == [report], requests
print(f"the view fills {100 * first.mean():.0f} % of its canvas, and turns and zooms")
