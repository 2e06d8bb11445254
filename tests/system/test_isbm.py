"""The ISBM bridge, against a stand-in."""
import base64
import contextlib
import random
import ssl

import pytest

from harness import bods
from harness.bods import create, entry
from harness.certificates import make_certificate
from harness.isbm import PUBLICATIONS, Isbm
from harness.monitor import Monitor
from harness.proxy import Proxy
from harness.waiting import wait_for


@pytest.fixture
def isbm(site):
    with contextlib.closing(Isbm()) as server:
        yield server


@pytest.fixture(params=["standard", "inline"])
def either(site, request):
    with contextlib.closing(Isbm(request.param == "standard")) as server:
        yield server


def start(site, isbm, directory, *more):
    site.serve()
    bridge = isbm.bridge(site, directory, *more)
    isbm.await_sessions()
    return bridge


def journalled(site):
    return [site.cirbus("journal", "show", n + 1, "--part", "request").raw for n in range(site.head())]


def test_bods_pass_unchanged_and_a_publication_goes_before_a_later_request(site, either, tmp_path):
    bridge = start(site, either, tmp_path)
    first = create(entry("Ö-1"), entry("Ö-2")).replace("><", ">\r\n\t<", 3)
    reply = either.ask(first)
    assert 'actionCode="Accepted"' in reply and either.ask(first) == reply
    cancel = bods.cancel_entries(bods.key("Ö-1"), confirm=None)
    with bridge.frozen():
        either.post(cancel, PUBLICATIONS)
        id = either.post(bods.get_registry())
    shown = wait_for(lambda: either.responses.get(id), "the Show")[0]
    assert "Ö-2" in shown and "Ö-1" not in shown
    wait_for(either.is_empty, "the removal")
    assert journalled(site) == [first.encode(), cancel.encode()] and "secret" not in bridge.log


def test_a_bridge_that_is_killed_anywhere_loses_and_repeats_no_command(site, either, tmp_path):
    bridges, chance = [start(site, either, tmp_path)], random.Random(7)
    moments = {(side, method): 0 for side in ("before", "after") for method in ("GET", "POST", "DELETE")}

    def kill_at(side):
        def maybe(method, path):
            if either.is_empty() or bridges[-1].process.poll() is not None or chance.random() > 0.09:
                return None
            moments[side, method] += 1
            bridges[-1].kill()
            return (503, None) if side == "before" else True

        return maybe

    def is_done():
        if bridges[-1].process.poll() is not None:
            with either.lock:
                bridges.append(site.start("isbm", *either.flags(tmp_path), no_proxy="*"))
        return either.is_empty()

    with either.lock:
        requests = [either.post(create(entry(f"R-{n:02}"))) for n in range(50)]
        for n in range(10):
            either.post(create(entry(f"P-{n:02}"), code="Never"), PUBLICATIONS)
        either.before, either.after = kill_at("before"), kill_at("after")
    wait_for(is_done, "every message to be removed", 240)
    bridges[-1].await_log("ready: ")
    ids = [row["id"] for row in site.rows("history", "--since", 1) if row["id"]]
    assert ids == [f"P-{n:02}" for n in range(10)] + [f"R-{n:02}" for n in range(50)] and site.head() == 60
    assert all(len(set(either.responses[id])) == 1 and "Accepted" in either.responses[id][0] for id in requests)
    assert all(moments.values()), moments


def test_a_removal_whose_answer_is_lost_takes_no_other_message_along(site, isbm, tmp_path):
    start(site, isbm, tmp_path)
    with isbm.lock:
        isbm.after = lambda method, path: method == "DELETE"
        ids = [isbm.post(create(entry(str(n)))) for n in range(4)]
    wait_for(isbm.is_empty, "the removals")
    assert sorted(isbm.responses) == ids and site.head() == 4


def test_a_lost_session_is_reopened_and_a_stop_keeps_the_sessions(site, either, tmp_path):
    bridge = start(site, either, tmp_path)
    assert "ShowRegistry" in either.ask(bods.get_registry())
    wait_for(either.is_empty, "the removal")
    either.sessions.clear()
    either.await_sessions()
    assert "Accepted" in either.ask(create(entry("1")))
    assert "another bridge" in site.cirbus("isbm", *either.flags(tmp_path), status=1).stderr
    bridge.stop()
    id = either.post(create(entry("2")))
    either.bridge(site, tmp_path)
    wait_for(lambda: either.responses.get(id), "what waited meanwhile")


def test_a_session_that_may_be_lost_is_read_to_its_end_before_it_is_closed(site, tmp_path):
    with contextlib.closing(Isbm(is_standard=False)) as isbm:
        bridge = start(site, isbm, tmp_path)
        bridge.stop()
        old, posted = set(isbm.sessions), []

        def post_just_before_the_renewal(method, path):
            if path == "/provider-request-sessions" and not posted:
                posted.append(isbm.post(create(entry("1"))))

        isbm.before = post_just_before_the_renewal
        isbm.bridge(site, tmp_path)
        wait_for(lambda: not old & set(isbm.sessions), "the old sessions to be closed")
        assert list(isbm.responses) == posted and site.head() == 1


def test_malformed_and_oversized_messages_get_a_confirm_bod_and_hold_nothing_up(site, either, tmp_path):
    bridge = start(site, either, tmp_path, "--isbm-max-size", "64KiB")
    assert "NotWellFormed" in either.ask("<ProcessRegistry")
    assert (
        "NotWellFormed" in either.ask(None, **{either.member: {"not": "a BOD"}})
        and "no content that is a string" in bridge.log
    )
    assert "LimitExceeded" in either.ask(create(entry("1", name="x" * 70_000)))
    encoded = base64.b64encode(
        ('<?xml version="1.0" encoding="UTF-16"?>' + create(entry("2"))).encode("utf-16")
    ).decode()
    assert "Accepted" in either.ask(None, contentEncoding="base64", **{either.member: encoded})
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
        start(site, isbm, tmp_path, "--isbm-ca-file", tmp_path / "plant.pem")
        assert "Accepted" in isbm.ask(create(entry("1")))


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
