#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""A small client of frr.Northbound. It needs python3-grpcio and -protobuf.

    northbound.py get [PATH...]              print configuration and state
    northbound.py set PATH VALUE...          commit these leaves
    northbound.py delete PATH...             commit their removal
    northbound.py load FILE                  merge a JSON file and commit
    northbound.py execute PATH [NAME VALUE...]
"""

import argparse
import importlib
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

# These have no type stubs.
grpc: Any = importlib.import_module("grpc")
descriptors: Any = importlib.import_module("google.protobuf.descriptor_pb2")
factory: Any = importlib.import_module("google.protobuf.message_factory")

# The compiled frr-northbound.proto, which stands in for generated stubs.
PLACES = [folder / "frr-northbound.protoset" for folder in (
    Path(Path(__file__).resolve().parents[1],
         os.environ.get("FRR_MCAST_BUILD", "build"), "grpc"),
    Path("/usr/local/share/frr-mcast"), Path("/usr/share/frr-mcast"))]
PROTOSET = next(filter(Path.exists, PLACES), PLACES[0])


class Northbound:
    def __init__(self, channel: Any) -> None:
        self.channel = channel
        files = descriptors.FileDescriptorSet.FromString(PROTOSET.read_bytes())
        self.types = factory.GetMessages(files.file)
        self.streams = {one.name for one in files.file[0].service[0].method
                        if one.server_streaming}

    def call(self, method: str, **fields: Any) -> Any:
        """Any of the 13 methods: call("Commit", candidate_id=1, ...)."""
        request = self.types[f"frr.{method}Request"](**fields)
        stub = (self.channel.unary_stream if method in self.streams
                else self.channel.unary_unary)
        return stub(f"/frr.Northbound/{method}",
                    type(request).SerializeToString,
                    self.types[f"frr.{method}Response"].FromString)(request)

    def get(self, *paths: str, **fields: Any) -> Iterator[Any]:
        """A document for each path, or several for a very large table."""
        for reply in self.call("Get", path=paths, **fields):
            yield json.loads(reply.data.data)

    def commit(self, method: str, **fields: Any) -> Any:
        """Change a new candidate with one method, and commit it."""
        candidate = self.call("CreateCandidate").candidate_id
        try:
            self.call(method, candidate_id=candidate, **fields)
            return self.call("Commit", candidate_id=candidate, phase="ALL")
        finally:
            self.call("DeleteCandidate", candidate_id=candidate)


def pairs(words: list[str]) -> list[dict[str, str]]:
    if len(words) % 2:
        sys.exit(f"{words[-1]} needs a value")
    return [{"path": path, "value": value}
            for path, value in zip(words[::2], words[1::2])]


def run(router: Northbound, verb: str, words: list[str], kind: str) -> None:
    if verb == "get":
        for document in router.get(*words, type=kind):
            print(json.dumps(document, indent=2, ensure_ascii=False))
    elif not words:
        sys.exit(f"{verb} needs an argument; see --help")
    elif verb == "set":
        router.commit("EditCandidate", update=pairs(words))
    elif verb == "delete":
        router.commit("EditCandidate", delete=[{"path": p} for p in words])
    elif verb == "load":
        router.commit("LoadToCandidate",
                      config={"data": Path(words[0]).read_bytes()})
    else:
        router.call("Execute", path=words[0], input=pairs(words[1:]))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--server", default="127.0.0.1:50051",
                        help="ADDRESS:PORT or unix:PATH")
    parser.add_argument("--tls", nargs=3, type=Path,
                        metavar=("CA", "KEY", "CERT"))
    parser.add_argument("--type", default="ALL", type=str.upper,
                        choices=["ALL", "CONFIG", "STATE"], help="for get")
    parser.add_argument("verb",
                        choices=["get", "set", "delete", "load", "execute"])
    parser.add_argument("words", nargs="*")
    args = parser.parse_args()

    direct = [("grpc.enable_http_proxy", 0)]
    try:
        if args.tls:
            channel = grpc.secure_channel(
                args.server, grpc.ssl_channel_credentials(
                    *(file.read_bytes() for file in args.tls)), direct)
        else:
            channel = grpc.insecure_channel(args.server, direct)
        run(Northbound(channel), args.verb, args.words, args.type)
    except grpc.RpcError as error:
        sys.exit(f"{error.code().name}: {error.details()}")
    except (OSError, ValueError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
