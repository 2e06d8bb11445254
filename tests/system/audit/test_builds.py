"""What is accepted, and how it replays, is the same whichever libxml2 a build has."""
import base64
import hashlib
import json
import subprocess

import pytest

from harness import bods
from harness.bods import create, entry
from harness.program import cirbus

HASHED = "position time queue user sender bodid bod digest seed rules outcome result".split()


def in_encoding(name, codec, text="Kühler"):
    return (f'<?xml version="1.0" encoding="{name}"?>' + create(entry(text))).encode(codec)


def export_of(message):
    """A journal whose one record says that the message made one entry, written by the documented format."""
    record = {
        **dict(position=1, time="2026-03-02T08:00:00.000000Z", queue="cir.requests", user="", sender="", bodid=""),
        **dict(bod="ProcessRegistry", digest=hashlib.sha256(message).hexdigest(), seed=bods.cirid(1)),
        **dict(rules="max-reply-size=15728640", outcome="accepted"),
        "result": '{"created":1,"updated":0,"unchanged":0,"deleted":0,"refused":0}',
    }
    record["hash"] = hashlib.sha256("\n".join(["0" * 64, *(str(record[name]) for name in HASHED)]).encode()).hexdigest()
    record["body"] = base64.b64encode(
        subprocess.run(["zstd", "-c", f"--stream-size={len(message)}"], input=message, capture_output=True).stdout
    ).decode()
    header = {"format": "cirbus-journal", "version": 1, "first": 1, "last": 1, "previous": "0" * 64}
    return f"{json.dumps(header)}\n{json.dumps(record)}\n"


def with_namespaces(count):
    declarations = " ".join(f'xmlns:p{n}="u:{n}"' for n in range(count))
    return create(entry("a")).replace("<Entry>", f"<Entry {declarations}>").encode()


@pytest.mark.parametrize(
    "message, id",
    [
        (in_encoding("windows-1252", "cp1252", "€x").replace(b"\x80x", b"\x80\x81"), "€\x81"),
        (with_namespaces(1900), "a"),
        (create(entry(bods.Attributed("a", schemeURI="http://host:99999999999/%"))).encode(), "a"),
    ],
    ids=["undefined byte", "namespaces", "URI"],
)
def test_what_another_build_accepted_replays_and_audits_and_is_not_accepted_anew(site, message, id):
    cirbus("validate", "-", stdin=message, status=1)
    site.cirbus("replay", "--from", "-", "--into", site.env["CIRBUS_DATABASE_URL"], stdin=export_of(message))
    assert site.sql("SELECT id FROM cirbus.entries") == [(id,)]
    site.cirbus("audit")
    assert site.cirbus("journal", "show", "1", "--part", "request").raw == message


def test_a_record_whose_structure_is_invalid_is_still_damaged(site):
    export = export_of(create(entry("a")).replace("<SourceID>ERP</SourceID>", "").encode())
    done = site.cirbus("replay", "--from", "-", "--into", site.env["CIRBUS_DATABASE_URL"], stdin=export, status=1)
    assert "no valid command" in done.stderr


@pytest.mark.parametrize(
    "name, codec, text",
    [
        ("ks_c_5601-1987", "cp949", "펌프"),
        ("Shift_JIS", "shift_jis", "ポンプ"),
        ("GB2312", "gb2312", "泵"),
        ("latin1", "latin-1", "Kühler"),
        ("IBM500", "cp500", "Kühler!"),
    ],
)
def test_an_encoding_is_decoded_by_its_name(plant, bus, name, codec, text):
    bus.accept(in_encoding(name, codec, text))
    assert plant.everything().ids == [text]


def test_an_unknown_encoding_is_named():
    assert (
        'the encoding "klingon" is not known'
        in cirbus("validate", "-", stdin=in_encoding("klingon", "utf-8"), status=1).stdout
    )


@pytest.mark.parametrize(
    "request_",
    [
        bods.get_entries(offset=" 5 "),
        bods.get_history(id="a", since=" 2026-03-02T08:00:00Z "),
        bods.get_registry(verb=bods.tag("oa:Get", maxItems="1" + "0" * 30)),
    ],
    ids=["blanks around a number", "blanks around a time", "a long number"],
)
def test_values_that_the_schema_allows_are_valid(request_):
    cirbus("validate", "-", stdin=request_)


def test_markup_in_a_comment_does_not_count_towards_a_limit():
    crowd = "<a " + " ".join(f'a{n}="1"' for n in range(5000)) + ">"
    cirbus("validate", "-", stdin=create(entry("a", name=bods.Xml(f"<!-- {crowd} --><![CDATA[{crowd}]]>"))))
