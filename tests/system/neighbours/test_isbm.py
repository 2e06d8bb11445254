"""The ISBM bridge, against a stand-in."""
import base64
import contextlib
import itertools
import random
import ssl
import time

import pytest

from harness import bods
from harness.bods import create, entry
from harness.certificates import make_certificate
from harness.isbm import BEHAVIOURS, PUBLICATIONS, REQUESTS, Isbm, created_ids, journalled
from harness.monitor import Monitor
from harness.proxy import Proxy
from harness.waiting import wait_for


@pytest.fixture(params=["standard", "oiie"])
def isbm(site, request):
    with contextlib.closing(Isbm(BEHAVIOURS[request.param])) as server:
        yield server


def against(*behaviours):
    return pytest.mark.parametrize("isbm", behaviours, indirect=True)


@against(*BEHAVIOURS)
def test_bods_pass_unchanged_and_a_publication_goes_before_a_later_request(site, isbm, tmp_path):
    bridge = isbm.connect(site, tmp_path)
    first = create(entry("Ö-1"), entry("Ö-2")).replace("><", ">\r\n\t<", 3)
    reply = isbm.ask(first)
    assert 'actionCode="Accepted"' in reply and isbm.ask(first) == reply
    cancel = bods.cancel_entries(bods.key("Ö-1"), confirm=None)
    with bridge.frozen():
        isbm.post(cancel, PUBLICATIONS)
        id = isbm.post(bods.get_registry())
    shown = wait_for(lambda: isbm.responses.get(id), "the Show")[0]
    assert "Ö-2" in shown and "Ö-1" not in shown
    wait_for(isbm.is_empty, "the removal")
    assert journalled(site) == [first.encode(), cancel.encode()] and "secret" not in bridge.log


@against("standard", pytest.param("flat", marks=pytest.mark.slow))
def test_a_bridge_that_is_killed_anywhere_loses_and_repeats_no_command(site, isbm, tmp_path):
    bridges, chance = [isbm.connect(site, tmp_path)], random.Random(7)
    moments = {(side, method): 0 for side in ("before", "after") for method in ("GET", "POST", "DELETE")}

    def kill_at(side):
        def maybe(method, path):
            if isbm.is_empty() or isbm.is_idle_poll(method, path):
                return None
            if bridges[-1].process.poll() is not None or chance.random() > 0.09:
                return None
            moments[side, method] += 1
            bridges[-1].kill()
            return (503, None) if side == "before" else True

        return maybe

    def is_done():
        if bridges[-1].process.poll() is not None:
            with isbm.lock:
                bridges.append(site.start("isbm", *isbm.flags(tmp_path), no_proxy="*"))
        return isbm.is_empty()

    with isbm.lock:
        requests = [isbm.post(create(entry(f"R-{n:02}"))) for n in range(50)]
        for n in range(10):
            isbm.post(create(entry(f"P-{n:02}"), code="Never"), PUBLICATIONS)
        isbm.before, isbm.after = kill_at("before"), kill_at("after")
    wait_for(is_done, "every message to be removed", 240)
    bridges[-1].await_log("ready: ")
    ids = created_ids(site)
    assert ids == [f"P-{n:02}" for n in range(10)] + [f"R-{n:02}" for n in range(50)] and site.head() == 60
    assert all(len(set(isbm.responses[id])) == 1 and "Accepted" in isbm.responses[id][0] for id in requests)
    assert all(moments.values()), moments


@against("standard", "taking")
def test_a_removal_whose_answer_is_lost_takes_no_other_message_along(site, isbm, tmp_path):
    isbm.connect(site, tmp_path)
    with isbm.lock:
        isbm.after = lambda method, path: method == "DELETE"
        ids = [isbm.post(create(entry(str(n)))) for n in range(4)]
    isbm.await_responses(ids)
    wait_for(isbm.is_empty, "the removals")
    assert all(len(isbm.responses[id]) == 1 for id in ids) and site.head() == 4


@against("standard", "flat", "oiie")
def test_a_lost_session_is_reopened_and_a_stop_keeps_the_sessions(site, isbm, tmp_path):
    bridge = isbm.connect(site, tmp_path)
    assert "ShowRegistry" in isbm.ask(bods.get_registry())
    wait_for(isbm.is_empty, "the removal")
    isbm.sessions.clear()
    isbm.await_sessions()
    assert "Accepted" in isbm.ask(create(entry("1")))
    assert "another bridge" in site.cirbus("isbm", *isbm.flags(tmp_path), status=1).stderr
    bridge.stop()
    id = isbm.post(create(entry("2")))
    isbm.bridge(site, tmp_path)
    wait_for(lambda: isbm.responses.get(id), "what waited meanwhile")


@against("flat", "rapid-red-panda", "taking")
def test_a_session_that_may_be_lost_is_read_to_its_end_before_it_is_closed(site, isbm, tmp_path):
    isbm.connect(site, tmp_path).stop()
    old, posted = set(isbm.sessions), []

    def post_just_before_the_renewal(method, path):
        if path.endswith("/provider-request-sessions") and not posted:
            posted.extend(isbm.post(create(entry(str(n)))) for n in range(3))

    isbm.before = post_just_before_the_renewal
    isbm.bridge(site, tmp_path)
    wait_for(lambda: not old & set(isbm.sessions), "the old sessions to be closed")
    assert list(isbm.responses) == posted and created_ids(site) == ["0", "1", "2"]


@against("standard", "flat", "oiie")
def test_malformed_and_oversized_messages_get_a_confirm_bod_and_hold_nothing_up(site, isbm, tmp_path):
    bridge = isbm.connect(site, tmp_path, "--isbm-max-size", "64KiB")
    assert "NotWellFormed" in isbm.ask("<ProcessRegistry")
    assert (
        "NotWellFormed" in isbm.ask(None, **{isbm.member: {"not": "a BOD"}})
        and "no content that is a string" in bridge.log
    )
    assert "LimitExceeded" in isbm.ask(create(entry("1", name="x" * 70_000)))
    encoded = base64.b64encode(
        ('<?xml version="1.0" encoding="UTF-16"?>' + create(entry("2"))).encode("utf-16")
    ).decode()
    assert "Accepted" in isbm.ask(None, contentEncoding="base64", **{isbm.member: encoded})
    assert len(site.rows("dead", "list")) == 2 and site.everything().ids == ["2"]


def test_it_backs_off_and_says_why_it_is_not_ready(site, isbm, tmp_path):
    monitor, calls = Monitor(), []
    site.serve()
    with Proxy(site.servers.amqp_port) as proxy:
        isbm.bridge(
            site,
            tmp_path,
            "--listen",
            monitor.address,
            "--amqp-url",
            site.servers.amqp_url(site.vhost, port=proxy.port),
        )
        monitor.await_answer("/readyz", 200)
        for answer, words in (
            ((500, None), "answered 500"),
            ((401, None), "password is wrong"),
            ((200, b"<html>"), "no message in JSON"),
        ):
            isbm.before = lambda method, path: calls.append(method) or answer
            monitor.await_answer("/readyz", 503, words)
        assert set(calls) == {"GET"} and monitor.get("/healthz")[0] == 200
        isbm.before = lambda method, path: (413, None) if method == "POST" else None
        isbm.post(create(entry("1")))
        monitor.await_sample("isbm_unanswered_total", lambda count: count == 1)
        isbm.before = lambda method, path: None
        proxy.cut()
        assert "Accepted" in isbm.ask(create(entry("2")))
        monitor.await_sample('isbm_messages_total{kind="request"}', lambda count: count == 2)
        site.running[-1].stop()


def test_the_server_s_certificate_is_verified(site, tmp_path):
    for names in ["plant"], ["stranger"], ["localhost", "plant"]:
        make_certificate(tmp_path, *names)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "localhost.pem", tmp_path / "localhost.key")
    with contextlib.closing(Isbm(tls=tls)) as isbm:
        for flags in [], ["--isbm-ca-file", tmp_path / "stranger.pem"]:
            isbm.bridge(site, tmp_path, *flags).await_log("certificate").stop()
        assert isbm.sessions == {}
        isbm.connect(site, tmp_path, "--isbm-ca-file", tmp_path / "plant.pem")
        assert "Accepted" in isbm.ask(create(entry("1")))


def declared(encoding, bod):
    return f'<?xml version="1.0" encoding="{encoding}"?>{bod}'


def names_of_entries(site):
    return dict(site.sql("SELECT id, name FROM cirbus.entry"))


def test_string_content_is_unicode_whatever_it_declares(site, isbm, tmp_path):
    isbm.connect(site, tmp_path)
    name = "Kühler € Ω \\~ 泵"
    encodings = ["ISO-8859-1", "utf-16", "windows-1252", "US-ASCII", "Shift_JIS", "IBM037", "UTF-32", "none", "utf-8"]
    documents = {one: declared(one, create(entry(one, name=name))) for one in encodings}
    documents["marked"] = "\ufeff" + declared("ISO-8859-1", create(entry("marked", name=name)))
    documents["spaced"] = "\r\n<?xml version='1.0'\n encoding = 'latin1' ?>" + create(entry("spaced", name=name))
    documents["bare"] = create(entry("bare", name=name))
    replies = [isbm.ask(document) for document in documents.values()]
    assert names_of_entries(site) == dict.fromkeys(documents, name)
    assert [isbm.ask(document) for document in documents.values()] == replies and site.head() == len(documents)


def test_a_declaration_that_does_no_harm_is_left_so_the_bod_is_a_duplicate_of_its_bytes(site, isbm, tmp_path):
    isbm.connect(site, tmp_path)
    documents = [declared("ISO-8859-1", create(entry("1"))), declared("utf-16", create(entry("Ö")))]
    assert all("Accepted" in isbm.ask(document) for document in documents)
    assert journalled(site) == [document.encode() for document in documents]


def test_base64_has_its_declared_encoding_and_may_be_in_lines(site, isbm, tmp_path):
    isbm.connect(site, tmp_path)
    sent = []
    for encoding, line_end in ("ISO-8859-1", "\n"), ("UTF-16", "\r\n"), ("windows-1252", "\n\t  "):
        sent.append(declared(encoding, create(entry(encoding, name="Kühler"))).encode(encoding))
        lines = base64.encodebytes(sent[-1]).decode().replace("\n", line_end)
        assert "Accepted" in isbm.ask(None, contentEncoding="base64", **{isbm.member: lines})
    assert journalled(site) == sent and set(names_of_entries(site).values()) == {"Kühler"}
    assert "NotWellFormed" in isbm.ask(None, contentEncoding="base64", **{isbm.member: "not\nbase64!"})


def test_a_wrong_password_that_gets_404_is_named(site, isbm, tmp_path):
    isbm.connect(site, tmp_path).stop()
    id = isbm.post(create(entry("1")))
    (tmp_path / "wrong").write_text("old secret\n")
    for state in "state", "no state yet":
        monitor = Monitor()
        flags = ["--isbm-password-file", tmp_path / "wrong", "--isbm-state-directory", tmp_path / state]
        bridge = isbm.bridge(site, tmp_path, *flags, "--listen", monitor.address)
        bridge.await_log("answered 404, so the channel's user or password is wrong")
        monitor.await_answer("/readyz", 503, "user or password is wrong")
        bridge.stop()
    isbm.bridge(site, tmp_path)
    assert "Accepted" in isbm.await_responses([id])[0]


@pytest.mark.parametrize("held", [PUBLICATIONS, REQUESTS])
def test_an_empty_read_that_is_held_open_does_not_hold_up_the_other_channel(site, isbm, tmp_path, held):
    isbm.slow_down({held: 600})
    isbm.connect(site, tmp_path)
    wait_for(lambda: isbm.held_reads[held], "a read to be held")
    ids = [f"{n:02}" for n in range(12)]
    for id in ids:
        isbm.post(create(entry(id)), REQUESTS if held == PUBLICATIONS else PUBLICATIONS)
    wait_for(lambda: site.head() == len(ids) or isbm.reads[held] > 1, "the commands")
    assert isbm.reads[held] == 1 and created_ids(site) == ids


@against("rapid-red-panda", "oiie")
def test_with_slow_empty_reads_a_backlog_keeps_its_order_and_needs_few_of_them(site, isbm, tmp_path):
    isbm.connect(site, tmp_path).stop()
    isbm.slow_down(dict.fromkeys([REQUESTS, PUBLICATIONS], 2 if isbm.behaviour.read_takes else 1))
    requests, publications = [f"R-{n:02}" for n in range(30)], [f"P-{n}" for n in range(5)]
    posted = [isbm.post(create(entry(id))) for id in requests]
    for id in publications:
        isbm.post(create(entry(id), code="Never"), PUBLICATIONS)
    isbm.reads.clear()
    isbm.bridge(site, tmp_path)
    isbm.await_responses(posted)
    empty_reads = isbm.reads[PUBLICATIONS] - len(publications) * (1 if isbm.behaviour.read_takes else 2)
    assert created_ids(site) == publications + requests and empty_reads < len(requests) / 2


@against("oiie")
def test_a_steady_stream_of_publications_does_not_starve_the_requests(site, isbm, tmp_path):
    isbm.slow_down({PUBLICATIONS: 2})
    bridge = isbm.connect(site, tmp_path)
    numbers = itertools.count()

    def publish():
        isbm.post(create(entry(f"P-{next(numbers)}"), code="Never"), PUBLICATIONS)

    publish()
    wait_for(site.head, "the first publication")
    publish()
    id = isbm.post(bods.get_registry())
    wait_for(lambda: publish() or id in isbm.responses, "the response", pause=0.1)
    assert "requests take turns" in bridge.log


@against("standard")
@pytest.mark.parametrize("stall, empty_read_seconds", [("before_head", 0), ("before_body", 0), ("before_body", 600)])
def test_a_publication_that_is_slow_to_read_goes_before_a_request(site, isbm, tmp_path, stall, empty_read_seconds):
    isbm.slow_down({PUBLICATIONS: empty_read_seconds})
    isbm.connect(site, tmp_path)
    wait_for(lambda: isbm.reads[PUBLICATIONS] > (0 if empty_read_seconds else 1), "reads of the publications")
    ids = []

    def ask_meanwhile(method, path, status):
        if path.endswith("/publication") and status == 200 and not ids:
            time.sleep(0.2)
            ids.append(isbm.post(bods.get_registry()))
            time.sleep(1.5)

    setattr(isbm, stall, ask_meanwhile)
    isbm.post(create(entry("Published"), code="Never"), PUBLICATIONS)
    assert "Published" in isbm.await_responses(wait_for(lambda: ids, "the read"))[0]


@against("standard")
def test_a_bad_publication_gets_no_answer_and_holds_nothing_up(site, isbm, tmp_path):
    bridge = isbm.connect(site, tmp_path, "--isbm-max-size", "64KiB")
    isbm.post(None, PUBLICATIONS, content={"not": "a BOD"})
    isbm.post(create(entry("1", name="x" * 70_000)), PUBLICATIONS)
    bridge.await_log("over isbm-max-size")
    wait_for(lambda: isbm.is_empty() and len(site.rows("dead", "list")) == 1, "the dead letter")
    assert not isbm.responses


def test_a_request_does_not_wait_for_the_next_poll_of_the_publications(site, isbm, tmp_path):
    isbm.connect(site, tmp_path).stop()
    isbm.slow_down({REQUESTS: 600})
    isbm.reads.clear()
    isbm.bridge(site, tmp_path, "--isbm-poll", "600s")
    wait_for(lambda: isbm.reads[PUBLICATIONS] and isbm.held_reads[REQUESTS], "the first reads")
    isbm.post(create(entry("Published"), code="Never"), PUBLICATIONS)
    assert "Published" in isbm.ask(bods.get_registry())


def test_requests_go_on_while_the_publication_channel_fails_or_is_not_set(site, isbm, tmp_path):
    (tmp_path / "wrong").write_text("old secret\n")
    isbm.connect(site, tmp_path).stop()
    for flags in ["--isbm-publication-password-file", tmp_path / "wrong"], ["--isbm-publication-channel", "none"]:
        bridge = isbm.bridge(site, tmp_path, *flags)
        assert "ShowRegistry" in isbm.ask(bods.get_registry())
        bridge.stop()


@pytest.mark.parametrize(
    "flags, words",
    [
        ("", "say where"),
        ("--isbm-url https://a:b@host", "no login"),
        ("--isbm-url https://host --isbm-user a", "go together"),
    ],
)
def test_a_wrong_setting_stops_the_start(site, flags, words):
    assert words in site.cirbus("isbm", *flags.split(), status=2).stderr
