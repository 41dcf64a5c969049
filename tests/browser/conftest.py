import importlib.util
import shutil
from contextlib import ExitStack

import pytest

from .driving import chromium, chromium_path, new_page, new_profile, serve, until


@pytest.fixture(scope="session")
def browser():
    if not chromium_path() or not importlib.util.find_spec("playwright"):
        pytest.skip("the browser tests need Playwright, and Chromium or Chrome on PATH or in SEISNB_CHROMIUM")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def profile(browser):
    """Shared, so that the pages' scripts come from its cache."""
    return new_profile(browser)


@pytest.fixture
def page(browser, profile):
    """A 1366 × 768 page. A script error, a traceback or a request to another machine fails the test."""
    errors = []
    opened = new_page(browser, errors, profile)
    local = ("http://127.0.0.1:", "blob:", "data:")
    opened.on("request", lambda request: request.url.startswith(local) or errors.append(request.url))
    yield opened
    text, seen = opened.inner_text("body"), set(errors)
    opened.goto("about:blank")  # which ends its kernel
    opened.close()
    profile.clear_cookies()
    for left_over in set(browser.contexts) - {profile}:
        left_over.close()
    assert "Traceback" not in text
    assert seen <= {"Cannot send"}  # what Jupyter raises once a test has killed the kernel


class SharedServers(ExitStack):
    """Starting a server takes as long as many a test. Tests of `seisnb serve`'s own arguments start theirs."""

    def __init__(self, work):
        super().__init__()
        self.work, self._by_data = work, {}

    def of(self, data):
        if data not in self._by_data:
            arguments = data, "--work-folder", self.work, "--idle-minutes", 0.2
            self._by_data[data] = self.enter_context(serve(*arguments))
        return self._by_data[data]

    def clear(self):
        until(lambda: not any(server.kernels() for server in self._by_data.values()), 60)
        for path in self.work.iterdir():
            shutil.rmtree(path) if path.is_dir() else path.unlink()


@pytest.fixture(scope="session")
def shared_servers(tmp_path_factory):
    with SharedServers(tmp_path_factory.mktemp("served")) as servers:
        yield servers


@pytest.fixture
def folder(shared_servers):
    """Empty. `server` serves it, and `field_server` saves there."""
    shared_servers.clear()
    return shared_servers.work


@pytest.fixture
def server(shared_servers, folder):
    return shared_servers.of(folder)


@pytest.fixture
def field_server(shared_servers, folder, test_data):
    return shared_servers.of(test_data / "field")
