from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import needs


@pytest.fixture(scope="module")
def browser():
    chromium = needs.tool("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def open_report(browser):
    """Opens a file, and fails the test on any console error, exception, dialog or further request."""
    page, troubles = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("dialog", lambda dialog: troubles.append(dialog.dismiss() or dialog.message))
    page.on("request", lambda request: request.is_navigation_request() or troubles.append(request.url))

    def show(path, width=1200):
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(path.resolve().as_uri())
        page.wait_for_function("() => !document.querySelector('.view') || document.body.dataset.plotted")
        return page

    yield show
    page.close()
    assert troubles == []


@pytest.fixture
def report(cli, open_report):
    def show(capture, *flags, **view):
        chip = flags or ("-c", capture.name.partition("_")[0])
        result = cli("report", capture, *chip, "-o", "report.html")
        assert result.exit_code == 0, result.output
        return open_report(Path("report.html"), **view)

    return show
