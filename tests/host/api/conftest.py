# SPDX-License-Identifier: GPL-2.0-or-later
"""One router that a module's tests share. Each finds it unconfigured."""

import pytest

from netlab import Network
from service import serving


@pytest.fixture(scope="module")
def services(namespaces):
    with Network() as net:
        router = net.router("r", daemons=("pimd", "msdpd"))
        net.link(router, net.host("h"))
        with serving(net) as services:
            yield {name: service for (_, name), service in services.items()}


@pytest.fixture
def router(services):
    return services["pimd"].daemon.node


def _afresh(service):
    service.reconnect()
    service.load({})
    return service


@pytest.fixture
def msdpd(services):
    return _afresh(services["msdpd"])


@pytest.fixture
def pimd(services):
    return _afresh(services["pimd"])


@pytest.fixture(scope="session")
def standards(top):
    folder = top.parent / "shared/standards"
    if not folder.exists():
        pytest.skip("needs the RFCs' examples in ../shared")
    return folder
