# SPDX-License-Identifier: GPL-2.0-or-later
"""Large configurations. tests/bench/config_load.py tells what they cost."""

import pytest

from http2 import PREFACE, SETTINGS, connection, frame, read_until, request
from netlab import wait_for
from service import ACLS, MSDP, ROUTER_ID, find, peer, refused
from shapes import SHAPES


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_comes_back_whole(request, shape):
    service = request.getfixturevalue(SHAPES[shape])
    lines = shape(400)
    service.type("XFRR_start_configuration", *lines, "XFRR_end_configuration")
    printed, document = service.lines(), service.config()
    assert len(printed) == len(lines)
    service.load({})
    service.load(document)
    assert service.lines() == printed


def test_vrfs_have_a_limit(msdpd):
    with refused("INVALID_ARGUMENT", "at most 4096"):
        msdpd.load({"ietf-routing:routing": {"control-plane-protocols": {
            "control-plane-protocol": [
                {"type": "ietf-msdp:msdp", "name": str(number),
                 "frr-mcast-vrf:vrf": f"v{number}"}
                for number in range(4097)]}}})


WINDOW_UPDATE = 8
NAMES = [f"{number:060}" for number in range(9000)]


@pytest.fixture
def large(msdpd):
    """Over 4 MiB, in two requests."""
    for half in (NAMES[:4500], NAMES[4500:]):
        msdpd.load({"ietf-interfaces:interfaces": {"interface": [
            {"name": name, "type": "iana-if-type:other",
             "description": "x" * 400} for name in half]}}, "MERGE")
    msdpd.set({ROUTER_ID: "192.0.2.1"})
    return msdpd


def test_a_large_configuration_comes_in_documents_as_it_was(large):
    replies = large.get(type="CONFIG")
    documents = [next(replies)]
    large.another().load({})
    documents += replies
    assert len(documents) > 1
    entries = find(documents, "interface")
    assert [entry["name"] for entry in entries] == NAMES
    assert all(len(entry) == 3 for entry in entries)
    assert find(documents, "router-id") == ["192.0.2.1"]


def test_readers_keep_only_a_few_old_configurations(large):
    no_window = PREFACE + frame(SETTINGS, 0, 0, b"\0\4" + bytes(4))
    with connection(large, no_window) as sock:
        for number in range(5):
            stream = 2 * number + 1
            sock.sendall(request("Get", bytes(5), stream))
            headers = b"\1\4" + stream.to_bytes(4)
            assert headers in read_until(sock, headers)
            large.type(f"ip msdp sa-limit {number + 1}")
        window = (1 << 30).to_bytes(4)
        sock.sendall(frame(WINDOW_UPDATE, 0, 0, window)
                     + frame(WINDOW_UPDATE, 0, 1, window))
        trailers = b"\1\5" + (1).to_bytes(4)
        assert trailers in read_until(sock, trailers)
        wait_for("the oldest to be given up",
                 lambda: "has changed too often" in large.daemon.log())


def test_a_path_selects_from_every_slice(msdpd):
    addresses = [f"10.1.{number >> 8}.{number & 255}"
                 for number in range(1, 500)]
    msdpd.set({f"{peer(address)}/sa-limit": 7 for address in addresses}
              | {f"{ACLS}/acl[name='a']": ""})
    assert find(msdpd.config(f"{MSDP}/peers/peer/sa-limit"), "peer") == [
        {"address": address, "sa-limit": 7} for address in addresses]
    assert find(msdpd.config(f"{peer(addresses[9])}/address"), "peer") == [
        {"address": addresses[9]}]
