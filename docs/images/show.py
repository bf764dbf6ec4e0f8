"""Makes show.gif and report.png, of a synthetic strip whose firmware lets an interrupt stall a frame."""

import colorsys
import shutil
import subprocess
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from ledtrace import Waveform

HERE = Path(__file__).resolve().parent
PIXELS, FRAMES, STALLED_FRAME, TAIL = 100, 50, 30, 36
BOARD = 'version = 1\n[[expect]]\nname = "LED budget"\nmax_total_current = "1A"\n'


def comets(frame):
    for pixel in range(PIXELS):
        behind = (frame - pixel) % FRAMES
        red, green, blue = colorsys.hsv_to_rgb(pixel / PIXELS, 1, max(0, 1 - behind / TAIL) ** 2)
        yield round(255 * green) << 16 | round(255 * red) << 8 | round(255 * blue)


def draw(path):
    waveform = Waveform()
    strip = waveform.pixels("ws2812b")
    for frame in range(FRAMES):
        bits = strip.wire_bits(*comets(frame))
        if frame == STALLED_FRAME:
            strip.send(bits[: 24 * 62]).rest("400us")
            bits = bits[24 * 62 :]
        strip.send(bits).reset()
        waveform.wait("57ms")
    waveform.save(path, "24MHz")


def photograph(report, image):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 1370})
        page.goto(report.as_uri())
        page.wait_for_function("() => document.body.dataset.plotted")
        page.get_by_role("slider").fill("612")
        page.get_by_role("slider").blur()
        page.screenshot(path=image)


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    draw(folder / "strip.sr")
    (folder / "ledtrace.toml").write_text(BOARD)
    for command, *flags in (
        ("show", "--from", "10ms", "-o", HERE / "show.gif"),
        ("report", "--board", "ledtrace.toml"),
    ):
        arguments = ["ledtrace", command, "strip.sr", "-c", f"ws2812b:chain={PIXELS}", *flags]
        subprocess.run(arguments, cwd=folder, check=True)
    photograph(folder / "report.html", HERE / "report.png")
