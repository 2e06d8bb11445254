"""The ISBM bridge loses no message that it has read, whether or not the server still has it."""
import collections
import contextlib
import hashlib
import json
import random
import re
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path
from urllib.parse import quote

import pytest

from harness import bods
from harness.bods import create, entry
from harness.isbm import BEHAVIOURS, LOGINS, PUBLICATIONS, REQUESTS, Isbm, created_ids
from harness.monitor import Monitor
from harness.program import Background
from harness.proxy import Proxy
from harness.waiting import wait_for

SMALL = "--isbm-max-size", "64KiB"


@pytest.fixture(params=["standard", "oiie"])
def isbm(site, request):
    with contextlib.closing(Isbm(BEHAVIOURS[request.param])) as server:
        yield server


def against(*behaviours):
    return pytest.mark.parametrize("isbm", behaviours, indirect=True)


def is_on_disk(directory, text):
    return any(text.encode() in file.read_bytes() for file in (directory / "state").glob("*.message"))


def answer_responses_with(isbm, status):
    """Returns the list of the tries that got it."""
    tries = []

    def intercept(method, path):
        if method == "POST" and "/requests/" in path:
            tries.append(path)
            return status, None

    isbm.before = intercept
    return tries


def behave(isbm):
    isbm.before = isbm.after = lambda method, path: None


def restart_with(site, isbm, directory, wrapper, *more, **variables):
    """A bridge that another program starts, and is then replaced by."""
    program, *arguments = wrapper
    arguments += [site.binary, "isbm", *isbm.flags(directory), *more]
    site.running.append(Background(*arguments, env={**site.env, "no_proxy": "*", **variables}, program=program))
    return site.running[-1].await_log("ready: ")


@against(*BEHAVIOURS)
def test_requests_beside_publications_are_each_executed_and_answered_once(site, isbm, tmp_path):
    isbm.connect(site, tmp_path, *SMALL)
    with isbm.lock:
        requests = [isbm.post(create(entry(f"R-{n}"))) for n in range(5)]
        for n in range(3):
            isbm.post(create(entry(f"P-{n}"), code="Never"), PUBLICATIONS)
    assert all("Accepted" in reply for reply in isbm.await_responses(requests))
    wait_for(lambda: isbm.is_empty() and not is_on_disk(tmp_path, "ProcessRegistry"), "nothing to be left")
    assert created_ids(site) == ["P-0", "P-1", "P-2", "R-0", "R-1", "R-2", "R-3", "R-4"]
    assert all(len(isbm.responses[id]) == 1 for id in requests)


class Killer:
    """Kills the bridge at calls that a seed chooses, and starts it again."""

    def __init__(self, site, isbm, directory, seed):
        self.site, self.isbm, self.directory = site, isbm, directory
        self.chance = random.Random(seed)
        self.bridge = isbm.connect(site, directory, *SMALL)
        self.kills = collections.Counter()
        self.kill_delay = None  # of a kill that is due between calls

    def has_kept_what_was_taken(self):
        """The moment between a taking read and the disk is the one in which a message can be lost."""
        return all(is_on_disk(self.directory, json.dumps(id)) for id in list(self.isbm.in_transit.values()))

    def kill(self, moment):
        """With the server's lock held, so that nothing more is taken."""
        if self.bridge.process.poll() is not None:
            return False
        wait_for(self.has_kept_what_was_taken, "what was taken to be on disk", 10, pause=0)
        self.bridge.kill()
        self.isbm.in_transit.clear()
        self.kills[moment] += 1
        return True

    def before(self, method, path):
        if self.isbm.is_idle_poll(method, path):
            return None
        if self.chance.random() < 0.04:
            self.kill_delay = self.chance.random() / 100
        is_killed = self.chance.random() < 0.04 and self.kill(f"before {method}")
        return (503, None) if is_killed or self.chance.random() < 0.03 else None

    def after(self, method, path):
        if self.isbm.is_idle_poll(method, path) or (method == "GET" and self.isbm.behaviour.read_takes):
            return False
        return self.chance.random() < 0.08 and self.kill(f"after {method}")

    def step(self):
        """Also kills between calls: while a message is being written, or is with the broker."""
        delay, self.kill_delay = self.kill_delay, None
        time.sleep(delay or 0)
        with self.isbm.lock:
            if self.bridge.process.poll() is not None:
                assert self.bridge.process.returncode == -signal.SIGKILL, self.bridge.log
                self.bridge = self.site.start("isbm", *self.isbm.flags(self.directory), *SMALL, no_proxy="*")
            elif delay:
                self.kill("between calls")

    def run_until(self, is_done):
        self.isbm.before, self.isbm.after = self.before, self.after
        wait_for(lambda: self.step() or is_done(), "every message to be finished", 240, pause=0.005)
        with self.isbm.lock:
            behave(self.isbm)
        if self.bridge.process.poll() is None:
            self.bridge.await_log("ready: ")


@against("standard", "oiie", "taking")
@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 6))])
def test_kills_and_503s_at_random_lose_and_repeat_no_command(site, isbm, tmp_path, seed):
    killer = Killer(site, isbm, tmp_path, seed)
    requests, publications = [f"Rü-{n:02}" for n in range(40)], [f"Pü-{n:02}" for n in range(15)]
    declaration = '<?xml version="1.0" encoding="ISO-8859-1"?>'
    with isbm.lock:
        posted = [isbm.post(declaration + create(entry(id))) for id in requests]
        for id in publications:
            isbm.post(declaration + create(entry(id), code="Never"), PUBLICATIONS)
    killer.run_until(lambda: isbm.is_empty() and posted[-1] in isbm.responses and site.head() >= 55)
    created = created_ids(site)
    assert [id for id in created if id[0] == "R"] == requests
    assert [id for id in created if id[0] == "P"] == publications and site.head() == 55
    assert all(len(set(isbm.responses[id])) == 1 and "Accepted" in isbm.responses[id][0] for id in posted)
    assert killer.kills.total() >= 5, killer.kills


def test_a_reply_outlasts_any_passing_failure_and_a_crash(site, isbm, tmp_path):
    bridge = isbm.connect(site, tmp_path, *SMALL)
    for status in 503, 429, 401, 500:
        tries = answer_responses_with(isbm, status)
        id = isbm.post(create(entry(str(status))))
        wait_for(lambda: len(tries) > 3, "more tries than a refusal gets", 20)
        behave(isbm)
        assert "Accepted" in isbm.await_responses([id])[0]

    tries = answer_responses_with(isbm, 503)
    ids = [isbm.post(create(entry("1", name="x" * 70_000))), isbm.post(create(entry("2")))]
    wait_for(lambda: tries, "the refusal of what is too large")
    bridge.kill()
    behave(isbm)
    isbm.bridge(site, tmp_path, *SMALL)
    too_large, next_one = isbm.await_responses(ids)
    assert "LimitExceeded" in too_large and "Accepted" in next_one and site.head() == 5


def test_a_reply_outlasts_its_session(site, isbm, tmp_path):
    isbm.connect(site, tmp_path)
    for number in "123":
        tries = answer_responses_with(isbm, 503)
        id = isbm.post(create(entry(number)))
        wait_for(lambda: tries, "the response")
        with isbm.lock:
            isbm.sessions.clear()
            behave(isbm)
        assert "Accepted" in isbm.await_responses([id])[0]
        isbm.await_sessions()


def test_a_reply_outlasts_a_server_that_says_404_to_everything(site, isbm, tmp_path):
    isbm.connect(site, tmp_path)
    tries = []

    def vanish_at_the_response(method, path):
        if path.endswith(("/response", "/responses")):
            tries.append(path)
        return (404, None) if tries else None

    isbm.before = vanish_at_the_response
    id = isbm.post(create(entry("1")))
    wait_for(lambda: len(tries) > 6, "more tries, in two spellings, than a refusal gets", 30)
    behave(isbm)
    assert "Accepted" in isbm.await_responses([id])[0]


def test_a_response_that_even_a_new_session_refuses_is_given_up(site, isbm, tmp_path):
    bridge = isbm.connect(site, tmp_path)
    answer_responses_with(isbm, 422)
    isbm.post(create(entry("1")))
    bridge.await_log("passed on, but left unanswered")
    behave(isbm)
    assert "Accepted" in isbm.ask(create(entry("2"))) and site.head() == 2


@against("standard")
def test_a_response_with_a_final_status_is_tried_three_times(site, isbm, tmp_path):
    bridge = isbm.connect(site, tmp_path)
    for count, status in enumerate([409, 410, 415], 1):
        tries = answer_responses_with(isbm, status)
        isbm.post(create(entry(str(status))))
        bridge.await_log("passed on, but left unanswered", count)
        assert len(tries) == 3


@pytest.mark.parametrize(
    "isbm, status", [("oiie", 500), pytest.param("standard", 403, marks=pytest.mark.slow)], indirect=["isbm"]
)
def test_a_response_that_always_fails_on_a_working_server_is_given_up(site, isbm, tmp_path, status):
    monitor = Monitor()
    bridge = isbm.connect(site, tmp_path, "--listen", monitor.address)
    with isbm.lock:
        forgotten, next_one = isbm.post(create(entry("1"))), isbm.post(create(entry("2")))
        isbm.before = lambda method, path: (status, None) if f"/{quote(forgotten)}/" in path else None
    assert "Accepted" in isbm.await_responses([next_one])[0]
    assert "left unanswered" in bridge.log and monitor.samples()["isbm_unanswered_total"] == 1


@pytest.mark.slow
@against("standard")
@pytest.mark.parametrize("status, failing_path", [(503, "/responses"), (500, "/")])
def test_a_long_outage_does_not_count_against_a_response(site, isbm, tmp_path, status, failing_path):
    isbm.connect(site, tmp_path)
    tries = []

    def fail_from_the_response_on(method, path):
        if path.endswith("/responses"):
            tries.append(path)
        return (status, None) if tries and failing_path in path else None

    isbm.before = fail_from_the_response_on
    id = isbm.post(create(entry("1")))
    wait_for(lambda: len(tries) > 13, "more tries than a failure gets", 120)
    behave(isbm)
    assert "Accepted" in isbm.await_responses([id])[0]


@pytest.mark.parametrize("channel", [REQUESTS, PUBLICATIONS])
def test_a_message_outlasts_an_outage_of_the_broker_and_a_crash_during_it(site, isbm, tmp_path, channel):
    isbm.slow_down({channel: 600})
    with Proxy(site.servers.amqp_port) as proxy:
        bridge = isbm.connect(site, tmp_path, "--amqp-url", site.servers.amqp_url(site.vhost, port=proxy.port))
        wait_for(lambda: isbm.held_reads[channel], "a read to be held")
    with isbm.lock:
        for id in "12":
            isbm.post(create(entry(id)), channel)
    wait_for(lambda: is_on_disk(tmp_path, "ProcessRegistry"), "the message to be kept", 20)
    bridge.await_log("the broker: ").kill()
    assert site.head() == 0
    isbm.bridge(site, tmp_path)
    wait_for(lambda: site.head() == 2, "both commands")
    assert created_ids(site) == ["1", "2"]


@against("oiie")
def test_a_stop_waits_for_a_read_that_may_bring_a_message(site, isbm, tmp_path):
    isbm.slow_down({REQUESTS: 600})
    bridge = isbm.connect(site, tmp_path)
    wait_for(lambda: isbm.held_reads[REQUESTS], "a read to be held")
    bridge.signal(signal.SIGTERM)
    with pytest.raises(subprocess.TimeoutExpired):
        bridge.process.wait(6)  # longer than any other step is given
    id = isbm.post(create(entry("1")))
    assert bridge.process.wait(60) == 0 and isbm.is_empty()
    isbm.bridge(site, tmp_path)
    assert "Accepted" in isbm.await_responses([id])[0]


@against("oiie")
def test_a_read_whose_answer_is_lost_is_logged(site, isbm, tmp_path):
    bridge = isbm.connect(site, tmp_path)
    with isbm.lock:
        isbm.post(create(entry("1")))
        isbm.after = lambda method, path: path.endswith("/request") and isbm.in_transit.pop(LOGINS[REQUESTS], None)
    bridge.await_log("the answer to a read was lost")


@against("taking")
def test_a_message_that_comes_in_answer_to_a_probe_is_served(site, isbm, tmp_path):
    isbm.connect(site, tmp_path).stop()
    unsent = [{"messageId": "probed", "messageContent": {"content": create(entry("1"))}}]
    isbm.before = lambda method, path: (200, unsent.pop()) if unsent and path.endswith("/publication") else None
    isbm.bridge(site, tmp_path, "--isbm-publication-channel", "none")
    assert "Accepted" in isbm.await_responses(["probed"])[0]


@against("standard")
@pytest.mark.parametrize("status, is_killed", [(204, False), (504, False), (204, True)])
def test_a_removal_that_takes_effect_late_is_not_sent_twice(site, isbm, tmp_path, status, is_killed):
    bridge = isbm.connect(site, tmp_path, *SMALL)
    [waiting] = [one["waiting"] for one in isbm.sessions.values() if one["channel"] == REQUESTS]
    removals, stale_reads = [], []

    def delay_the_removals(method, path):
        if not path.endswith("/request") or not waiting:
            return None
        if method == "DELETE":
            removals.append(path)
            if is_killed and len(removals) == 1:
                bridge.kill()
            return status, None
        if removals:
            stale_reads.append(path)
        if len(stale_reads) > 3:
            del waiting[: len(removals)]
            behave(isbm)

    with isbm.lock:
        ids = [isbm.post(create(entry(str(n)))) for n in range(3)]
        isbm.before = delay_the_removals
    if is_killed:
        bridge.process.wait(60)
        isbm.bridge(site, tmp_path, *SMALL)
    wait_for(isbm.is_empty, "the removals")
    assert created_ids(site) == ["0", "1", "2"] and list(isbm.responses) == ids


@against("oiie")
def test_each_answer_with_no_usable_message_id_is_kept_and_logged(site, isbm, tmp_path):
    bridge = isbm.connect(site, tmp_path)
    content = {"messageContent": {"inlineContent": create(entry("1"))}}
    unusable = [content, {**content, "messageId": 7}, {**content, "messageId": ""}]
    with isbm.lock:
        isbm.shared_requests += unusable
    assert "Accepted" in isbm.ask(create(entry("2")))
    kept = {file.read_text() for file in (tmp_path / "state").glob("*.unusable")}
    assert kept == {json.dumps(one) for one in unusable}
    assert bridge.log.count("has no usable messageId") == len(unusable)


def test_nothing_is_read_while_files_cannot_grow(site, isbm, tmp_path):
    monitor = Monitor()
    bridge = isbm.connect(site, tmp_path, "--listen", monitor.address)
    usual = resource.prlimit(bridge.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(bridge.process.pid, resource.RLIMIT_FSIZE, (20_000, usual[1]))
    bridge.await_log("nothing is read, since it could not be kept", 2)
    isbm.reads.clear()
    id = isbm.post(create(entry("1")))
    monitor.await_answer("/readyz", 503, "make room in isbm-state-directory")
    assert not isbm.reads and not isbm.is_empty()
    resource.prlimit(bridge.process.pid, resource.RLIMIT_FSIZE, usual)
    assert "Accepted" in isbm.await_responses([id])[0]


@against("oiie")
def test_a_full_disk_stops_the_reading_unless_the_room_was_set_aside_before(site, isbm, tmp_path):
    state = tmp_path / "state"
    state.mkdir()
    mount = f'mount -t tmpfs -o size=1m none "{state}" && head -c 1000k /dev/zero > "{state}/filler" && exec "$@"'
    wrapper = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, "sh"]
    if subprocess.run([*wrapper, "true"], capture_output=True).returncode != 0:
        pytest.skip("cannot mount a small disk here")
    site.serve()
    id = isbm.post(create(entry("1")))
    bridge = restart_with(site, isbm, tmp_path, wrapper, *SMALL).await_log("No space left on device", 2)
    assert not isbm.reads and not isbm.is_empty()

    inside = Path(f"/proc/{bridge.process.pid}/root{tmp_path}")
    (inside / "state/filler").unlink()
    assert "Accepted" in isbm.await_responses([id])[0]
    wait_for(lambda: isbm.reads[PUBLICATIONS], "both channels to be read")
    with pytest.raises(OSError, match="No space"):
        (inside / "state/filler").write_bytes(bytes(1 << 20))
    tries = answer_responses_with(isbm, 503)
    isbm.post(create(entry("2", name="x" * 50_000)))
    wait_for(lambda: tries, "the response")
    assert is_on_disk(inside, "x" * 50_000)


@against("oiie")
@pytest.mark.skipif(not shutil.which("strace"), reason="needs strace")
def test_a_message_and_its_file_s_name_are_synced_before_it_is_passed_on(site, isbm, tmp_path):
    site.serve()
    id = isbm.post(create(entry("1")))
    trace = tmp_path / "trace"
    wrapper = ["strace", "-Dfy", "-s", "4000", "-e", "trace=fsync,pwrite64,sendto,sendmsg,write,writev", "-o", trace]
    flags = "--isbm-publication-channel", "none"
    restart_with(site, isbm, tmp_path, wrapper, *flags, ASAN_OPTIONS="detect_leaks=0")
    isbm.await_responses([id])
    steps = (
        r"fsync\(\d+<[^>]*\.message>",
        r"fsync\(\d+<[^>]*/state>",
        r"POST /api/provider-request-sessions ",  # saving the session syncs the directory too, but after this
        r"GET /api/sessions/\S*/request ",
        r"pwrite64\(\d+<[^>]*\.message>[^\n]*ProcessRegistry",
        r"fsync\(\d+<[^>]*\.message>",
        r"<socket:[^\n]*ProcessRegistry",
    )
    assert re.search(".*".join(steps), trace.read_text(), re.DOTALL)


@against("oiie")
def test_a_kept_message_that_is_damaged_is_set_aside_and_not_executed(site, isbm, tmp_path):
    bridge = isbm.connect(site, tmp_path, *SMALL)
    tries = answer_responses_with(isbm, 503)
    isbm.post(create(entry("Whole")))
    wait_for(lambda: tries, "the response")
    bridge.kill()
    behave(isbm)
    [file] = (tmp_path / "state").glob("isbm-requests-*.message")
    file.write_bytes(file.read_bytes().replace(b"Whole", b"Wrong"))
    isbm.bridge(site, tmp_path).await_log("the last message was not written whole")
    assert "Wrong" not in isbm.ask(bods.get_registry())
    assert b"Wrong" in Path(f"{file}.damaged").read_bytes()


@against("standard", "taking")
def test_the_sessions_that_release_0_2_noted_are_read_and_a_wrong_password_does_not_end_them(site, isbm, tmp_path):
    site.serve()
    ids = []
    for session in "former", "current":
        isbm.sessions[session] = dict(kind="request", channel=REQUESTS, waiting=[])
        ids.append(isbm.post(create(entry(session))))
    digest = hashlib.sha256(f"{isbm.url}\n{REQUESTS}\nws-CIR".encode()).hexdigest()
    (tmp_path / "state").mkdir()
    (tmp_path / f"state/isbm-requests-{digest[:16]}.json").write_text(
        '{"current": "current", "former": "former", "flat_routes": false}'
    )
    (tmp_path / "wrong").write_text("old secret\n")
    isbm.bridge(site, tmp_path, "--isbm-password-file", tmp_path / "wrong").await_log("answered 404").stop()

    isbm.bridge(site, tmp_path)
    ids.append(isbm.post(create(entry("later"))))
    wait_for(lambda: "former" not in isbm.sessions and isbm.is_empty(), "the former session to be closed")
    assert created_ids(site) == ["former", "current", "later"] and set(isbm.responses) == set(ids)
