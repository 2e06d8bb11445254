import contextlib
import signal

import pytest

pytest.register_assert_rewrite("harness")

from harness.browser import Browser  # noqa: E402
from harness.gateway import Gateway  # noqa: E402
from harness.imports import emit  # noqa: E402, F401
from harness.policies import guarded, policy  # noqa: E402, F401
from harness.servers import Servers  # noqa: E402
from harness.site import Site  # noqa: E402


def pytest_configure():
    # Being told to end must still run the fixtures' clean-up, which stops the servers.
    signal.signal(signal.SIGTERM, signal.default_int_handler)


@pytest.fixture(scope="session")
def servers():
    servers = Servers()
    try:
        servers.start()
        servers.add_to_broker(vhosts=["shared"], users=["erp", "viewer", "engineer"])
        yield servers
    finally:
        servers.destroy()


@pytest.fixture
def site(servers):
    """An empty installation of the test's own, with no processor running yet."""
    site = Site(servers)
    yield site
    site.close()


@pytest.fixture(scope="module")
def shared_site(servers):
    site = Site(servers, "shared")
    try:
        site.serve()
        yield site
    finally:
        site.close()


@pytest.fixture
def plant(shared_site):
    """A running processor with the default settings and no registry. Its journal has other tests' records."""
    shared_site.empty()
    return shared_site


@pytest.fixture
def bus(plant):
    return plant.bus


@pytest.fixture(scope="module")
def shared_gateway(shared_site):
    return Gateway(shared_site)


@pytest.fixture
def gateway(plant, shared_gateway):
    """In front of the plant."""
    return shared_gateway


@pytest.fixture(scope="module")
def chromium():
    with contextlib.closing(Browser()) as browser:
        yield browser


@pytest.fixture
def browser(chromium):
    """With nothing in its log at the end."""
    chromium.forget()
    yield chromium
    errors = chromium.errors()
    chromium.forget()
    assert errors == []
