# SPDX-License-Identifier: GPL-2.0-or-later
"""The documents that LoadToCandidate reads, in JSON and in XML."""

import json
import random

import grpc
import pytest

from service import ACLS, find, peer, refused, routing, with_peers

A, B = (peer(f"192.0.2.{number}") for number in (1, 2))
YANG = "urn:ietf:params:xml:ns:yang"
XML = f'<routing xmlns="{YANG}:ietf-routing">%s</routing>'
XML_PEERS = XML % f"""<control-plane-protocols><control-plane-protocol>
    <type xmlns:m="{YANG}:ietf-msdp">m:msdp</type><name>default</name>
    <msdp xmlns="{YANG}:ietf-msdp"><peers>%s</peers></msdp>
    </control-plane-protocol></control-plane-protocols>"""


def encoding_of(text):
    return "XML" if text.lstrip("\ufeff").startswith("<") else "JSON"


def offer(service, candidate, text, kind="REPLACE"):
    service.call("LoadToCandidate", candidate_id=candidate, type=kind,
                 config={"data": text, "encoding": encoding_of(text)})


def described(text):
    return with_peers('{"address": "1.1.1.1", "description": %s}' % text)


BAD = [
    (routing('"ruoter-id": "1.1.1.1"'), "routing has no node ruoter-id"),
    (routing('"rbis": []'), "no node rbis"),
    (XML % "<ruoter-id/>", "no node ruoter-id"),
    (with_peers('{"sa-limt": 1, "address": "1.1.1.1"}'), "address='1.1.1.1'"),
    ('{"nowhere:top": {}}', "no module nowhere"),
    ('{"routing": {}}', "MODULE:NAME"),
    ("<routing/>", "namespace of routing"),
    (routing('\n\n"router-id": "1.1.1"'), "Line 3: Bad router-id"),
    (XML % "\r\n<router-id>1.1.1</router-id>", "Line 2: Bad router-id"),
    (routing('"router-id": "1.1.1.1", "router-id": "2.2.2.2"'), "twice"),
    (with_peers('{"address": "1.1.1.1", "address": "2.2.2.2"}'), "twice"),
    (routing('"router-id": "1.1.1.1", "@router-id": {"yang:operation": '
             '"delete"}'), "attribute @router-id"),
    (XML % '<router-id operation="delete"/>', "attribute operation"),
    (with_peers('{"sa-limit": 1}'), "needs its key address"),
    (with_peers('{"address": "1.1.1.1", "session-state": "listen"}'),
     "session-state is not configuration"),
    (with_peers('{"address": "1.1.1.1", "clear-peer": {}}'),
     "clear-peer is not configuration"),
    (with_peers('{"address": "1.1.1.1", "authentication": '
                '{"key": "a", "key-chain": "b"}}'), "exclude each other"),
    (with_peers('{"address": "1.1.1.1", "sa-limit": "1"}'), "without quotes"),
    (with_peers('"1.1.1.1"'), "peer takes an object"),
    (described("5"), "in quotes"),
    (described('["a"]'), "no array"),
    (described("null"), "description cannot be null"),
    (described(""), "Expected a value"),
    *[(with_peers('{"address": "1.1.1.1", "sa-limit": %s}' % number),
       "Bad sa-limit")
      for number in ("NaN", "1.5", "0x10", "1e99", "-1", "-")],
    (described(r'"a\u0000b"'), "backslash"),
    (described(r'"\ud83d"'), "backslash"),
    (described('"a'), "closing quote"),
    (routing('"router-id": "1.1.1.1",'), "No comma"),
    (routing("router-id: 1"), "Expected a name"),
    (routing("") + routing(""), "follows"),
    (routing("") + "\0", "zero byte"),
    (routing("")[:-1], "the text ends"),
    ("", "is empty"),
    ("[]", "no JSON object"),
    (XML % "text", "takes no value"),
    (XML % "<ribs/>text", "between elements"),
    (XML % "<router-id>1.1.1.1<a/></router-id>", "between elements"),
    (XML % "<ribs>", "mismatched tag"),
    (XML % "" + "</document><document>", "junk"),
    ('<!DOCTYPE a [<!ENTITY b "c">]>' + XML % "", "Bad XML"),
]


@pytest.mark.parametrize("text, cause", BAD, ids=range(len(BAD)))
def test_a_bad_document_changes_nothing(msdpd, text, cause):
    candidate = msdpd.candidate({A: ""})
    for kind in ("MERGE", "REPLACE"):
        with refused("INVALID_ARGUMENT", cause):
            offer(msdpd, candidate, text, kind)
    msdpd.call("Commit", candidate_id=candidate, phase="ALL")
    assert find(msdpd.config(), "address") == ["192.0.2.1"]


def crowd(frame, piece, separator=""):
    """Most of the largest request, with a line for each piece."""
    return frame % f"{separator}\n".join(
        piece.replace("#", str(number))
        for number in range(3_000_000 // (len(piece) + 6)))


CROWDS = {
    "entries": (with_peers("%s"), '{"address":"1.1.1.1"}', ",",
                "Line 4: peer is given twice"),
    "leaves": (routing("%s"), '"router-id":"1.1.1.1"', ",",
               "Line 2: router-id is given twice"),
    "containers": (routing("%s"), '"ribs":{}', ",", "Line 2: ribs is given"),
    "roots": ("{%s}", '"ietf-routing:routing":{}', ",", "Line 2: routing is"),
    "attributes": (routing("%s"), '"@ribs":{}', ",", "Line 1: The attribute"),
    "strangers": (routing("%s"), '"a#":1', ",", "Line 1: routing has no"),
    "arrays": ('{"ietf-routing:routing":%s', "[", "", "Line 2: Expected"),
    "depth": ("{%s", '"a":{', "", "Line 17: Nodes are nested at most 16"),
    "XML entries": (XML_PEERS, "<peer><address>1.1.1.1</address></peer>", "",
                    "Line 4: peer is given twice"),
    "XML containers": (XML, "<ribs/>", "", "Line 2: ribs is given twice"),
    "XML roots": ("%s", XML % "", "", "Line 2: routing is given twice"),
    "XML attributes": (XML % "<ribs %s/>", 'a#=""', "", "attribute a0"),
    "XML prefixes": (XML % "<ribs %s/>", 'xmlns:a#="b"', "", "64 namespaces"),
    "XML depth": (XML, "<a>", "", "Line 16: Nodes are nested at most 16"),
}


@pytest.mark.parametrize("name", CROWDS)
def test_a_huge_document_is_refused_at_its_first_fault(msdpd, name):
    *parts, cause = CROWDS[name]
    with refused("INVALID_ARGUMENT", cause):
        offer(msdpd, msdpd.candidate(), crowd(*parts))


def test_a_repeat_in_another_spelling_is_a_repeat(pimd):
    with refused("INVALID_ARGUMENT", "join-group is given twice", "ff0e::1"):
        pimd.load(routing('''"control-plane-protocols": {
            "control-plane-protocol": [{"type": "ietf-igmp-mld:mld",
            "name": "default", "ietf-igmp-mld:mld": {"interfaces": {
            "interface": [{"interface-name": "a",
            "join-group": ["ff0e::1", "FF0E:0::01"]}]}}}]}'''))


TEXT = 'é 網 😀 "<a>" \\ /'
ENTRY = {"description": TEXT, "sa-limit": 5, "address": "192.0.2.1"}
ELEMENT = ("<peer><address>192.0.2.1</address><sa-limit>5</sa-limit>"
           "<description>%s</description></peer>")


@pytest.mark.parametrize("text", [
    with_peers(json.dumps(ENTRY).replace("/", r"\/")),
    with_peers(json.dumps(ENTRY | {"sa-limit": 5.0})),
    "\ufeff" + with_peers(json.dumps(ENTRY, ensure_ascii=False, indent="\t"))
    .replace("\n", " \r\n"),
    XML_PEERS % ELEMENT % f"<![CDATA[{TEXT}]]>",
    '\ufeff<?xml version="1.0"?>\r\n<!-- a remark -->' + XML_PEERS % ELEMENT
    % '&#233; 網<!-- --> &#x1F600; &quot;&lt;a>" \\ /',
    (XML_PEERS % ELEMENT % TEXT.replace("<", "&lt;"))
    .replace("peer>", "p:peer>").replace(
        "<peers>", f"<peers xmlns:p='{YANG}:ietf-msdp'>"),
], ids=range(6))
def test_every_spelling_loads_the_same(msdpd, text):
    msdpd.load(text, encoding=encoding_of(text))
    assert find(msdpd.config(), "peer") == [ENTRY]


@pytest.mark.parametrize("encoding", ["JSON", "XML"])
def test_damaged_documents_are_loaded_or_refused(msdpd, encoding):
    msdpd.set({f"{A}/timer/connect-retry-interval": 9, f"{B}/enabled": "false",
               f"{ACLS}/acl[name='a']/type": "ipv4-acl-type"})
    whole = msdpd.text(type="CONFIG", encoding=encoding)
    candidate, chance, codes = msdpd.candidate(), random.Random(1), set()
    for _ in range(400):
        start, other = (chance.randrange(len(whole)) for _ in range(2))
        text = (whole[:start] + whole[other:other + chance.randrange(12)]
                + whole[start + chance.randrange(12):])
        try:
            offer(msdpd, candidate, text)
            msdpd.call("Commit", candidate_id=candidate, phase="ALL")
        except grpc.RpcError as error:
            codes.add(error.code().name)
    assert codes == {"INVALID_ARGUMENT"}
