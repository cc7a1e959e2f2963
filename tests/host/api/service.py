# SPDX-License-Identifier: GPL-2.0-or-later
"""A daemon's gRPC service, through the example client and Debian's grpcio."""

import contextlib
import json
import re
import tempfile
from pathlib import Path

import grpc
import pytest

from netlab import Network
from netlab.daemon import BUILD
from northbound import Northbound
from probe import Probe

PROTOCOLS = "/ietf-routing:routing/control-plane-protocols"
MSDP = (f"{PROTOCOLS}/control-plane-protocol[type='ietf-msdp:msdp']"
        "[name='default']/ietf-msdp:msdp")
PIM = f"{PROTOCOLS}/ietf-pim-base:pim"
ROUTER_ID = "/ietf-routing:routing/router-id"
ACLS = "/ietf-access-control-list:acls"


def module(argument):
    return ["--moduledir", str(BUILD / "modules"), "-M", f"grpc{argument}"]


def peer(address):
    return f"{MSDP}/peers/peer[address='{address}']"


def routing(members):
    return '{"ietf-routing:routing": {%s}}' % members


def with_peers(entries):
    return routing('''"control-plane-protocols": {"control-plane-protocol": [{
        "type": "ietf-msdp:msdp", "name": "default",
        "ietf-msdp:msdp": {"peers": {"peer": [%s]}}}]}''' % entries)


def values(pairs):
    return [{"path": path, "value": str(value)}
            for path, value in pairs.items()]


def find(document, name):
    """Whatever has this name, at any depth. A list gives its entries."""
    if isinstance(document, list):
        return [found for item in document for found in find(item, name)]
    found = []
    for key, value in document.items() if isinstance(document, dict) else ():
        if key.rpartition(":")[2] == name:
            found += value if isinstance(value, list) else [value]
        else:
            found += find(value, name)
    return found


def bare(path):
    """Without the names of modules."""
    return re.sub(r"/[\w-]+:", "/", path)


def leaves(data, path=""):
    """The bare path and value of each leaf and empty container."""
    if isinstance(data, list):
        for entry in data:
            yield from leaves(entry, path)
    elif isinstance(data, dict) and data:
        for name, value in data.items():
            yield from leaves(value, f"{path}/{name}")
    elif path:
        yield bare(path), str(data)


def meaning(data, name=""):
    """A document without what says nothing: the order of entries, unless it is
    the user's, and the stand-ins that references to interfaces need."""
    if isinstance(data, list):
        entries = [meaning(entry) for entry in data]
        entries = [entry for entry in entries if entry != {}]
        return entries if name == "ace" else sorted(entries, key=repr)
    if not isinstance(data, dict):
        return data
    if data.get("type") == "iana-if-type:other":
        rest = {key: value for key, value in data.items()
                if key not in ("name", "type") and value != {}}
        return rest and {"name": data["name"], **rest}
    result = {key: meaning(value, key) for key, value in sorted(data.items())}
    if result.get("ietf-interfaces:interfaces") == {"interface": []}:
        del result["ietf-interfaces:interfaces"]
    return result


@contextlib.contextmanager
def refused(code, *words):
    with pytest.raises(grpc.RpcError) as caught:
        yield
    assert caught.value.code().name == code, caught.value.details()
    for word in words:
        assert word in caught.value.details()


class Service(Northbound):
    """One connection."""

    def __init__(self, daemon, path):
        self.daemon, self.path = daemon, path
        super().__init__(grpc.insecure_channel(
            f"unix:{path}", [("grpc.use_local_subchannel_pool", 1)]))

    def another(self):
        return Service(self.daemon, self.path)

    def reconnect(self):
        self.channel.close()
        self.channel = self.another().channel

    def one(self, *paths, **fields):
        (document,) = self.get(*paths, **fields)
        return document

    def config(self, *paths, **fields):
        return self.one(*paths, type="CONFIG", **fields)

    def text(self, *paths, **fields):
        (reply,) = self.call("Get", path=paths, **fields)
        return reply.data.data

    def set(self, pairs):
        return self.commit("EditCandidate", update=values(pairs))

    def load(self, document, type="REPLACE", encoding="JSON"):
        if not isinstance(document, str):
            document = json.dumps(document, ensure_ascii=False)
        return self.commit("LoadToCandidate", type=type,
                           config={"encoding": encoding, "data": document})

    def candidate(self, pairs=None):
        number = self.call("CreateCandidate").candidate_id
        self.call("EditCandidate", candidate_id=number,
                  update=values(pairs or {}))
        return number

    def lines(self):
        """The running configuration, without what every daemon has."""
        text = self.daemon.command("show running-config")
        return [line for line in text.split("\n") if line
                and not line.startswith(("!", "frr ", "hostname "))]

    def type(self, *lines):
        self.daemon.command("configure terminal")
        try:
            for line in lines:
                self.daemon.command(line)
        finally:
            self.daemon.command("end")


@contextlib.contextmanager
def serving(net: Network):
    """Start the network. Yields the service of each of our daemons."""
    # grpcio connects from threads of its own, which are in no lab.
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        Path(folder).chmod(0o777)
        services = {}
        for router in net.routers.values():
            for name in {"pimd", "msdpd"} & set(router.daemons):
                path = Path(folder, f"{router}-{name}")
                daemon = router.daemons[name]
                daemon.arguments = module(f":unix:{path}")
                services[router.name, name] = Service(daemon, path)
                services[router.name, name].probe = Probe(daemon)
        net.start()
        yield services
        for service in services.values():
            service.channel.close()
