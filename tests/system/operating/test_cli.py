"""help, validate and send."""
import json
import re
import subprocess

import pytest

from harness import bods
from harness.bods import create, entry
from harness.paths import EXAMPLES
from harness.program import cirbus, subcommands
from harness.replies import Reply
from harness.servers import free_port


def test_version():
    assert re.fullmatch(r"cirbus \d+\.\d+\.\d+\n", cirbus("--version").stdout)


def test_every_subcommand_has_help_with_an_example():
    assert {"serve", "migrate", "send", "validate"} <= set(subcommands())
    for name in subcommands():
        text = cirbus(*name.split(), "--help").stdout
        assert text.startswith(f"Usage: cirbus {name} ") and f"cirbus {name}" in text.split("Example:")[1]


@pytest.mark.parametrize(
    "arguments, message",
    [
        ([], "no subcommand"),
        (["sned"], 'did you mean "send"'),
        (["validate"], "too few arguments"),
        (["serve", "x"], "too many arguments"),
        (["send", "--frehs", "x"], "did you mean --fresh"),
        (["send", "x", "--queue"], "--queue needs a value"),
        (["send", "x", "--fresh=yes"], "takes no value"),
        (["send", "x"], "amqp-url is not set"),
        (["migrate"], "CIRBUS_DATABASE_URL"),
        (["validate", "missing.xml"], 'cannot read "missing.xml"'),
        (["validate", "."], "Is a directory"),
        (["send", "x", "--amqp-url", "http://u:secret@h"], "amqp-url is malformed"),
        (["migrate", "--database-url", "postgresql://u:secret%zz@h/d"], "URL is malformed"),
    ],
)
def test_wrong_usage_exits_2_and_says_what_to_do(arguments, message):
    done = cirbus(*arguments, status=2)
    assert message in done.stderr and "secret" not in done.stderr and done.stdout == ""


def test_validate_reports_file_line_and_problem(tmp_path):
    (tmp_path / "good.xml").write_text(create(entry("a"), dialect="ws-cir"))
    (tmp_path / "bad.xml").write_text(create(entry(""), bods.Xml("\n"), entry("b", inactive="no")))
    lines = cirbus("validate", "bad.xml", "good.xml", "-", stdin="<a", status=1, cwd=tmp_path).stdout.splitlines()
    assert [line.split(": ")[0] for line in lines] == ["bad.xml:4", "bad.xml:5", "good.xml", "-:1"]
    assert (
        "IDInSource" in lines[0] and "Inactive" in lines[1] and lines[2] == "good.xml: valid ProcessRegistry (ws-cir)"
    )
    rows = cirbus("validate", "--format", "json", "bad.xml", "good.xml", status=1, cwd=tmp_path).stdout.splitlines()
    assert [(row["valid"], row["line"], row["reason"]) for row in map(json.loads, rows)] == [
        (False, 4, "InvalidValue"),
        (False, 5, "SchemaViolation"),
        (True, None, None),
    ]


def test_validate_takes_replies_too(bus):
    for request in create(entry("a")), create(entry("a")), bods.get_registry(), "<":
        assert ": valid " in cirbus("validate", "-", stdin=bus.ask(request).body).stdout


def test_the_examples_tell_their_story(site):
    site.serve()
    files = sorted(EXAMPLES.glob("*.xml"))
    rows = site.rows("send", *files, status=1)
    assert len({Reply.parse(file.read_bytes()).tag for file in files}) == 11
    assert [row["outcome"] for row in rows] == ["accepted"] * 5 + ["rejected"] + ["accepted"] * 6 + [None]
    faults, pumps, equivalents, loop = (Reply(row["reply"].encode()) for row in rows[5:9])
    assert (len(faults.faults), pumps.ids, equivalents.ids, loop.ids) == (
        4,
        ["10004711"],
        ["10004711", "P-101", "S1.P101.PV"],
        ["S1.TIC106.PV"],
    )
    assert [key for key, _ in site.everything().objects if len(key) == 1] == [("Plant",)]


def test_the_python_client(plant):
    plant.cirbus("send", "--fresh", *sorted(EXAMPLES.glob("0[12]*.xml")))
    shown = subprocess.check_output([EXAMPLES / "resolve.py", "P-101"], env=plant.env, text=True)
    assert shown.split() == ["ERP", "10004711", "DCS", "P-101", "Historian", "S1.P101.PV"]


def test_send_prints_the_reply_and_tells_of_a_duplicate(plant):
    request = create(entry("a"))
    first, again = (plant.cirbus("send", "-", stdin=request) for _ in range(2))
    assert Reply(first.raw).action == "Accepted" and again.raw == first.raw
    assert first.stderr == f"-: accepted\nto take this back: cirbus undo {plant.head()}\n"
    assert "duplicate" in again.stderr and "--fresh" in again.stderr


@pytest.mark.parametrize(
    "more, codec",
    [({"bod_id": "old"}, "utf-8"), ({"bod_id": None, "options": {}}, "utf-16"), ({"bod_id": None}, "utf-8")],
)
def test_fresh_gives_a_new_bodid(plant, more, codec):
    request = create(entry("泵"), **more).encode(codec)
    replies = [Reply(plant.cirbus("send", "--fresh", "-", stdin=request, status=status).raw) for status in (0, 1)]
    assert replies[1].faults == [("DuplicateEntry", *bods.key("泵"))]
    assert len({reply.text("OriginalApplicationArea/BODID") for reply in replies} - {"old", None}) == 2


def test_send_says_when_no_reply_is_due(plant):
    for request in (
        create(entry("a"), code="Never"),
        create(entry("b"), code="OnError"),
        bods.cancel_entries(bods.key("a"), confirm=None),
    ):
        done = plant.cirbus("send", "-", stdin=request)
        assert done.stdout == "" and "no reply is due" in done.stderr
    assert plant.everything().ids == ["b"]


def test_send_waits_for_a_reply_that_comes_only_on_error(plant):
    assert (
        Reply(plant.cirbus("send", "-", stdin=bods.change(entry("a"), code="OnError"), status=1).raw).action
        == "Rejected"
    )
    assert Reply(plant.cirbus("send", "-", stdin=bods.cancel_registry("", confirm=None), status=1).raw).reasons == [
        "InvalidValue"
    ]
    assert "cir.dead" in plant.cirbus("send", "-", stdin=create(entry(""), code="Never"), status=1).stderr


def test_send_says_why_nothing_answers(site):
    assert 'no queue "cir.requests"' in site.cirbus("send", "-", stdin=create(entry("a")), status=3).stderr
    site.serve().stop()
    assert (
        "no processor answered"
        in site.cirbus("send", "--timeout", "200ms", "-", stdin=create(entry("a")), status=3).stderr
    )
    assert "no reply is due" in site.cirbus("send", "-", stdin=bods.cancel_registry(confirm=None)).stderr


def test_a_server_that_cannot_be_reached_is_status_3_and_no_password_is_shown(servers):
    secrets = servers.state["amqp_password"], servers.state["database_password"]
    for arguments in (
        ["send", "-", "--amqp-url", servers.amqp_url(port=free_port())],
        ["send", "-", "--amqp-url", servers.amqp_url(user="no-such-user")],
        ["migrate", "--database-url", servers.database_url("cirbus", port=free_port())],
    ):
        message = cirbus(*arguments, status=3).stderr
        assert "could not" in message and not any(secret in message for secret in secrets)
