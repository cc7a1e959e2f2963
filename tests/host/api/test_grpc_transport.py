# SPDX-License-Identifier: GPL-2.0-or-later
"""Where the module listens, TLS, and clients that misbehave."""

import contextlib
import json
import os
import re
import signal
import socket
import ssl
import subprocess
import sys
import time

import grpc
import pytest

from http2 import (PREFACE, SETTINGS, connection, frame, read_until,
                   request)
from netlab import CommandError, Network, demo_grpc, wait_for
from netlab.daemon import OURS
from service import ROUTER_ID, find, module, refused


def raw(service, method, message, **options):
    return service.channel.unary_unary(method)(message, **options)


@pytest.fixture(scope="module")
def pki(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pki")

    def make(name, issuer=None, *options):
        if issuer:
            options += ("-CA", f"{issuer}.crt", "-CAkey", f"{issuer}.key",
                        "-addext", "basicConstraints=CA:FALSE")
        subprocess.run(
            ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
             "ec_paramgen_curve:P-256", "-nodes", "-subj", f"/CN={name}",
             "-keyout", f"{name}.key", "-out", f"{name}.crt", *options],
            cwd=folder, check=True, capture_output=True)

    make("ca")
    make("other-ca")
    make("server", "ca", "-addext", "subjectAltName=IP:10.0.1.1")
    make("client", "ca")
    make("stranger", "other-ca")
    return folder


@pytest.fixture(scope="module")
def edge(namespaces):
    """A router whose msdpd the tests start, and a host beside it."""
    with Network(families=(4, 6)) as net:
        router, host = net.router("edge", daemons=["msdpd"]), net.host("far")
        net.link(router, host)
        net.start()
        assert router[host].address() == "10.0.1.1"
        yield router, host


@pytest.fixture
def listen(edge):
    def restart(argument):
        daemon = edge[0].daemons["msdpd"]
        daemon.stop()
        daemon.arguments = module(argument)
        daemon.start()
        return daemon
    return restart


@pytest.fixture
def client(top):
    return lambda node, *words: node.run(
        sys.executable, top / "examples/northbound.py", *words)


def listeners(router):
    return [line.split()[3]
            for line in router.run("ss", "-Hltn").splitlines()]


@pytest.mark.parametrize("argument, address", [
    ("", "127.0.0.1:50051"), (":6000", "127.0.0.1:6000"),
    (":127.0.0.2:6000", "127.0.0.2:6000"), (":[::1]:6000", "[::1]:6000"),
])
def test_loopback(edge, listen, client, argument, address):
    router, _ = edge
    listen(argument)
    assert listeners(router) == [address]
    client(router, "--server", address, "set", ROUTER_ID, "192.0.2.1")
    assert find(json.loads(client(router, "--server", address, "get")),
                "router-id") == ["192.0.2.1"]


def test_insecure_in_so_many_words(edge, listen, client):
    listen(":0.0.0.0:6000,insecure")
    with pytest.raises(CommandError, match="nothing to delete"):
        client(edge[1], "--server", "10.0.1.1:6000", "delete", ROUTER_ID)


def test_mutual_tls(edge, listen, client, pki):
    _, host = edge
    daemon = listen(f":10.0.1.1:6000,cert={pki}/server.crt,"
                    f"key={pki}/server.key,ca={pki}/ca.crt")

    def call(name, *words):
        tls = ["--tls", pki / "ca.crt", pki / f"{name}.key",
               pki / f"{name}.crt"] if name else []
        return client(host, "--server", "10.0.1.1:6000", *tls, *words)

    call("client", "set", ROUTER_ID, "192.0.2.1")
    for name in ("stranger", None):
        with pytest.raises(CommandError, match="UNAVAILABLE"):
            call(name, "set", ROUTER_ID, "192.0.2.2")

    anonymous = ssl.create_default_context(cafile=pki / "ca.crt")
    sock = host.socket(socket.AF_INET, socket.SOCK_STREAM)
    sock.connect(("10.0.1.1", 6000))
    with (pytest.raises(ssl.SSLError, match="(?i)certificate.required"),
          anonymous.wrap_socket(sock, server_hostname="10.0.1.1") as tls):
        tls.recv(1)

    assert "192.0.2.1" in call("client", "get", ROUTER_ID)
    assert "Certificate is required" in daemon.log()
    assert "issuer is unknown" in daemon.log()


@pytest.mark.parametrize("argument, cause", [
    ("0.0.0.0:6000", "insecure"), ("[::]:6000", "insecure"),
    ("10.0.1.1:6000", "cert=FILE"),
    ("0", "not a port"), ("65536", "not a port"), ("10.0.1.1", "not a port"),
    ("router:6000", "not an address"), ("::1:6000", "not an address"),
    ("6000,insecur", "unknown option"), ("unix:here", "absolute"),
    ("unix:/nowhere/socket", "No such file"),
    ("unix:/etc/frr/edge/frr.conf", "already in use"),
    ("6000,cert={0}/server.crt,key={0}/server.key", "all of"),
    ("6000,cert=a,key=b,ca=c,insecure", "either"),
    ("6000,cert=/absent,key=b,ca=c", "/absent: No such"),
    ("6000,cert={0}/server.crt,key={0}/client.key,ca={0}/ca.crt", "its unen"),
    ("6000,cert={0}/server.crt,key={0}/server.key,ca={0}/ca.key", "ca.key"),
])
def test_bad_arguments_stop_the_daemon(edge, run, pki, argument, cause):
    with edge[0].entered():
        result = run(OURS.msdpd, "-N", "edge", "-P", "0", "-i",
                     "/run/frr/edge/second.pid",
                     *module(":" + argument.format(pki)))
    assert result.returncode == 1
    (line,) = (line for line in result.stderr.splitlines() if "grpc:" in line)
    assert cause in line
    assert os.path.isfile("/etc/frr/edge/frr.conf")


def test_a_unix_socket_is_private_and_survives_a_crash(edge, listen, client):
    path = "/run/frr/edge/msdpd.grpc"
    daemon = listen(f":unix:{path}")
    assert edge[0].run("stat", "-c", "%a %U %G", path) == "660 frr frrvty\n"
    daemon.kill()
    daemon.start()
    assert client(edge[0], "--server", f"unix:{path}", "--type", "config",
                  "get") == "{}\n"
    daemon.stop()
    assert not os.path.exists(path)


@pytest.mark.parametrize("method, message, code, cause", [
    ("Nothing", b"", "UNIMPLEMENTED", "frr.Northbound"),
    ("Execute", b"\xff\xff", "INVALID_ARGUMENT", "not a frr.ExecuteRequest"),
    ("Execute", b"\x0a\x01\xff", "INVALID_ARGUMENT", "path is not UTF-8"),
    ("Commit", b"\x10\x09", "INVALID_ARGUMENT", "no phase 9"),
    ("Get", b"\x10\x02", "INVALID_ARGUMENT", "no encoding 2"),
    ("Get", b"\x22\x01/" * 257, "INVALID_ARGUMENT", "256 paths"),
    ("Get", bytes((4 << 20) + 1), "RESOURCE_EXHAUSTED", "4194304"),
    ("Get", b"\x78\x00" * 65, "INVALID_ARGUMENT", "64 unknown fields"),
], ids=range(8))
def test_bad_requests(msdpd, method, message, code, cause):
    with refused(code, cause):
        raw(msdpd, f"/frr.Northbound/{method}", message)
    assert msdpd.config() == {}


def test_compression_is_declined(msdpd):
    with refused("UNIMPLEMENTED", "Compression"):
        raw(msdpd, "/frr.Northbound/Get", b"\x22\x01/" * 200,
            compression=grpc.Compression.Gzip)


def test_a_request_near_the_limit(msdpd):
    msdpd.load('{"ietf-routing:routing": {"router-id": "192.0.2.1"}}'
               + " " * 4_000_000)
    assert find(msdpd.config(), "router-id") == ["192.0.2.1"]


def test_many_calls_at_once(msdpd):
    calls = [msdpd.call("Get", type="CONFIG") for _ in range(100)]
    answers = [reply.data.data for call in calls for reply in call]
    assert answers == ["{}"] * 100


def test_a_request_split_at_every_byte(msdpd):
    with connection(msdpd) as sock:
        for byte in request("GetCapabilities", bytes(5)):
            sock.send(bytes([byte]))
            time.sleep(0.001)
        assert b"ietf-msdp" in read_until(sock, b"ietf-msdp")


@pytest.mark.parametrize("body", [b"", b"\0\0", b"\0\0\0\0\1", bytes(10)])
def test_bad_framing_locks_nothing(msdpd, body):
    with connection(msdpd) as sock:
        sock.sendall(request("LockConfig", body)
                     + request("GetCapabilities", bytes(5), stream=3))
        assert b"ietf-msdp" in read_until(sock, b"ietf-msdp")
        assert msdpd.set({ROUTER_ID: "192.0.2.1"}).transaction_id


@pytest.mark.parametrize("greeting", [
    b"GET / HTTP/1.1\r\nHost: router\r\n\r\n", PREFACE + bytes(range(256)) * 9,
], ids=["HTTP/1.1", "noise"])
def test_other_protocols_are_dropped(msdpd, greeting):
    with connection(msdpd, greeting) as sock:
        assert len(read_until(sock, None)) < 200
    assert msdpd.config() == {}


def test_a_client_that_calls_and_never_reads_is_dropped(msdpd):
    with connection(msdpd) as sock, pytest.raises(ConnectionError):
        for stream in range(1, 200_000, 2):
            sock.sendall(request("GetCapabilities", bytes(5), stream))
    assert msdpd.config() == {}


def test_an_unread_answer_does_not_keep_its_request(msdpd):
    no_window = PREFACE + frame(SETTINGS, 0, 0, b"\0\4" + bytes(4))
    paths = b"\x22\x01/" * 5000
    with connection(msdpd, no_window) as sock:
        sock.sendall(request("Get", b"\0" + len(paths).to_bytes(4) + paths))
        # The response's headers, which need no window.
        assert b"\1\4\0\0\0\1" in read_until(sock, b"\1\4\0\0\0\1")
        memory = msdpd.daemon.command("show memory")
    assert int(re.search(r"gRPC server *: *(\d+)", memory)[1]) < 1000


def test_silent_connections_keep_no_client_out(msdpd):
    with contextlib.ExitStack() as stack:
        first, *_ = [stack.enter_context(connection(msdpd, b""))
                     for _ in range(70)]
        assert msdpd.another().config() == {}
        read_until(first, None)
    assert "too many connections" in msdpd.daemon.log()


def test_a_frozen_client_loses_its_lock_and_an_idle_one_keeps_it(
        msdpd, pimd, top):
    pimd.call("LockConfig")
    script = ("import grpc, northbound, sys\n"
              "channel = grpc.insecure_channel(sys.argv[1])\n"
              "northbound.Northbound(channel).call('LockConfig')\n"
              "print(flush=True); input()")
    with subprocess.Popen(
            [sys.executable, "-Bc", script, f"unix:{msdpd.path}"],
            cwd=top / "examples", stdin=subprocess.PIPE,
            stdout=subprocess.PIPE) as frozen:
        try:
            frozen.stdout.readline()
            frozen.send_signal(signal.SIGSTOP)
            with refused("UNAVAILABLE"):
                msdpd.set({ROUTER_ID: "192.0.2.1"})
            wait_for("the frozen client to be dropped",
                     lambda: "does not answer" in msdpd.daemon.log())
        finally:
            frozen.kill()
    assert msdpd.set({ROUTER_ID: "192.0.2.1"}).transaction_id
    pimd.call("UnlockConfig")


def test_the_demos_step(edge, listen):
    router, _ = edge
    listen("")
    router.configure("ip msdp peer 192.0.2.1 source 10.0.1.1")
    assert '  "sa-limit": 1000,' in list(demo_grpc.tour(router))
