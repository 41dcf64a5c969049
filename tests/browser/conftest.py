import importlib.util

import pytest

from .driving import chromium, chromium_path, new_page


@pytest.fixture(scope="session")
def browser():
    if not chromium_path() or not importlib.util.find_spec("playwright"):
        pytest.skip("the browser tests need Playwright, and Chromium or Chrome on PATH or in SEISNB_CHROMIUM")
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser):
    """A 1366 × 768 page. A script error, a traceback or a request to another machine fails the test."""
    errors = []
    opened = new_page(browser, errors)
    local = ("http://127.0.0.1:", "blob:", "data:")
    opened.on("request", lambda request: request.url.startswith(local) or errors.append(request.url))
    yield opened
    assert "Traceback" not in opened.inner_text("body")
    opened.context.close()
    assert set(errors) <= {"Cannot send"}  # what Jupyter raises once a test has killed the kernel
