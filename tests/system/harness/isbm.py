"""A stand-in for an ISBM server, with the behaviours in which real ones differ.

Where it keeps to the standard, its traffic is checked against the published OpenAPI file if CIR_REFERENCE_SCHEMAS is
set.
"""
import base64
import collections
import dataclasses
import http.server
import itertools
import json
import re
import threading
import urllib.parse

import jsonschema

from .schemas import REFERENCE
from .waiting import is_readable, wait_for

REQUESTS, PUBLICATIONS = "/OIIE/CIR/Request", "/OIIE/CIR/Publication"
KINDS = {"provider-request-sessions": "request", "subscription-sessions": "publication"}
LOGINS = {REQUESTS: "provider:first secret", PUBLICATIONS: "subscriber:second secret"}
FLAT_ROUTE = re.compile("/[a-z-]+-sessions|.*/response")
PUBLISHED = REFERENCE and json.loads((REFERENCE / "isbm-2.0/isbm_complete.json").read_text())


@dataclasses.dataclass(frozen=True)
class Behaviour:
    is_flat: bool = False  # channelUri in the body, .../response and inlineContent
    read_takes: bool = False  # a read takes the message away for good
    removal_takes_first: bool = True  # read or not; or else a removal only notes what has been read
    shares_requests: bool = False  # requests wait in one queue, and not in each session
    empty_status: int = 404
    wrong_kind_status: int = 422  # for a read of requests in a session of publications, and the reverse


STANDARD = Behaviour()
BEHAVIOURS = {
    "standard": STANDARD,
    "flat": Behaviour(is_flat=True, wrong_kind_status=404),
    "rapid-red-panda": Behaviour(empty_status=204, wrong_kind_status=404),
    "oiie": Behaviour(is_flat=True, read_takes=True, removal_takes_first=False, shares_requests=True),
    "taking": Behaviour(read_takes=True, wrong_kind_status=404),  # the worst of each
}


def check_against_standard(method, path, body, status, answer):
    [operations] = [
        one for form, one in PUBLISHED["paths"].items() if re.fullmatch(re.sub("{.*?}", "[^/]+", form), path)
    ]
    operation = operations[method.lower()]
    for described, value in (operation.get("requestBody"), body), (operation["responses"][str(status)], answer):
        schema = described["content"]["application/json"].get("schema") if described else None
        assert (schema is None) == (value is None)
        if schema:
            jsonschema.Draft4Validator({**schema, "components": PUBLISHED["components"]}).validate(value)
    assert not body or set(body) <= {"topics", "messageContent"}


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def serve(self):
        isbm, content = self.server, self.rfile.read(int(self.headers.get("Content-Length", 0)))
        body, path = json.loads(content) if content else None, self.path.removeprefix("/api")
        login = base64.b64decode(self.headers.get("Authorization", "Basic ").split(" ")[1]).decode()
        isbm.in_transit.pop(login, None)
        with isbm.lock:
            forced = isbm.before(self.command, path)
            if not forced and self.command == "GET":
                isbm.await_message(path)
            if isbm.behaviour.read_takes and self.has_client_gone():
                self.close_connection = True
                return
            status, answer = forced or isbm.answer(self.command, path, body, login)
            tries_flat_route = status == 404 and FLAT_ROUTE.fullmatch(path)
            if PUBLISHED and isbm.behaviour == STANDARD and not forced and not tries_flat_route:
                isbm.check(self.command, path, body, status, answer)
            is_cut = isbm.after(self.command, path)
        if is_cut:
            self.close_connection = True
            return
        isbm.before_head(self.command, path, status)
        text = answer if isinstance(answer, bytes) else json.dumps(answer).encode() if answer else b""
        self.send_response(status)
        self.send_header("Content-Length", str(len(text)))
        self.end_headers()
        isbm.before_body(self.command, path, status)
        self.wfile.write(text)

    def has_client_gone(self):
        """A client that waits for its answer sends nothing, so only the connection's end can be there to read."""
        return is_readable(self.connection)

    do_GET = do_POST = do_DELETE = serve

    def log_message(self, *_):
        pass


class Isbm(http.server.ThreadingHTTPServer):
    """A message goes to the sessions that are open. `before` may give an answer of its own, and `after` cut it off."""

    def __init__(self, behaviour=STANDARD, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.socket = tls.wrap_socket(self.socket, server_side=True) if tls else self.socket
        self.url = f"{'https://localhost' if tls else 'http://127.0.0.1'}:{self.server_port}/api"
        self.behaviour = behaviour
        self.member = "inlineContent" if behaviour.is_flat else "content"
        self.lock, self.numbers = threading.RLock(), itertools.count(1)
        self.sessions, self.responses, self.flaws = {}, {}, []
        self.changed = threading.Condition(self.lock)
        self.shared_requests = []
        self.empty_read_seconds = {}  # by channel: how long a read is held open for a message to come
        self.reads = collections.Counter()  # by channel, as they begin
        self.held_reads = collections.Counter()  # by channel, at this moment
        self.in_transit = {}  # by login: the message that was taken, until that client calls again
        self.before = self.after = lambda method, path: None
        self.before_head = self.before_body = lambda method, path, status: None  # may stall one answer alone
        threading.Thread(target=self.serve_forever, kwargs={"poll_interval": 0.05}, daemon=True).start()

    def handle_error(self, *_):
        """A bridge that is killed breaks its connection."""

    def close(self):
        self.slow_down({})
        self.shutdown()
        self.server_close()
        assert self.flaws == []

    def check(self, *traffic):
        try:
            check_against_standard(*traffic)
        except Exception as flaw:
            self.flaws.append((traffic, flaw))

    def slow_down(self, seconds_by_channel):
        """Also ends the reads that are being held."""
        with self.lock:
            self.empty_read_seconds = seconds_by_channel
            self.changed.notify_all()

    def await_message(self, path):
        _, _, id, kind = path.split("/")
        session = self.sessions.get(urllib.parse.unquote(id))
        if not session or session["kind"] != kind:
            return
        channel, delays = session["channel"], self.empty_read_seconds
        self.reads[channel] += 1
        self.held_reads[channel] += 1
        self.changed.wait_for(
            lambda: session["waiting"] or self.empty_read_seconds is not delays, delays.get(channel, 0)
        )
        self.held_reads[channel] -= 1

    def open_session(self, kind, channel, body, login):
        if channel not in LOGINS or login != LOGINS[channel]:
            return 404, {"fault": "ChannelFault"}
        assert body["topics"] == ["ws-CIR"] and (kind == "request") == (channel == REQUESTS)
        id = f"s/{next(self.numbers)}"
        is_shared = self.behaviour.shares_requests and channel == REQUESTS
        self.sessions[id] = dict(kind=kind, channel=channel, waiting=self.shared_requests if is_shared else [])
        return 201, {"sessionId": id}

    def answer(self, method, path, body, login):
        steps = [urllib.parse.unquote(step) for step in path.split("/")[1:]]
        match method, self.behaviour.is_flat, steps:
            case "POST", False, ["channels", channel, collection]:
                return self.open_session(KINDS[collection], channel, body, login)
            case "POST", True, [collection]:
                return self.open_session(KINDS[collection], body["channelUri"], body, login)
            case ("DELETE", False, ["sessions", id]) | (
                "DELETE",
                True,
                ["provider-request-sessions" | "subscription-sessions", id],
            ) if self.admits(id, login):
                del self.sessions[id]
                return 204, None
            case _, _, ["sessions", id, *rest] if self.admits(id, login):
                return self.use(method, self.sessions[id], rest, body)
        return self.nothing()

    def admits(self, id, login):
        return id in self.sessions and login == LOGINS[self.sessions[id]["channel"]]

    def nothing(self):
        return 404, None if self.behaviour.is_flat else {"fault": "no session, or no message"}

    def read(self, session):
        if not session["waiting"]:
            return self.nothing() if self.behaviour.empty_status == 404 else (self.behaviour.empty_status, None)
        if not self.behaviour.read_takes:
            return 200, session["waiting"][0]
        message = session["waiting"].pop(0)
        self.in_transit[LOGINS[session["channel"]]] = message.get("messageId")
        return 200, message

    def use(self, method, session, rest, body):
        match method, rest:
            case "POST", ["requests", id, word] if word == ("response" if self.behaviour.is_flat else "responses"):
                self.responses.setdefault(id, []).append(body["messageContent"][self.member])
                return 201, {"messageId": f"r{next(self.numbers)}"}
            case "GET", [kind] if kind == session["kind"]:
                return self.read(session)
            case "DELETE", [kind] if kind == session["kind"]:
                if self.behaviour.removal_takes_first:
                    del session["waiting"][:1]
                return 204, None
            case _, ["request" | "publication"]:
                return self.behaviour.wrong_kind_status, {"fault": "a session of another type"}
        return self.nothing()

    def post(self, bod, channel=REQUESTS, **content):
        """Returns the message's identifier."""
        message = {
            "messageContent": {"mediaType": "application/xml", **(content or {self.member: bod})},
            "topics": ["ws-CIR"],
        }
        message["messageId"] = f"m {next(self.numbers)}"
        with self.lock:
            if self.behaviour.shares_requests and channel == REQUESTS:
                self.shared_requests.append(message)
            else:
                for session in self.sessions.values():
                    session["waiting"] += [message] * (session["channel"] == channel)
            self.changed.notify_all()
        return message["messageId"]

    def await_sessions(self, describe=str):
        def has_both():
            return {one["channel"] for one in list(self.sessions.values())} == set(LOGINS)

        wait_for(has_both, "both sessions", describe=describe)

    def is_empty(self):
        return not self.shared_requests and not any(session["waiting"] for session in list(self.sessions.values()))

    def is_idle_poll(self, method, path):
        """A read of the publications while there are none. Those go on beside all other work."""
        waiting = [one["waiting"] for one in self.sessions.values() if one["channel"] == PUBLICATIONS]
        return method == "GET" and path.endswith("/publication") and not any(waiting)

    def await_responses(self, ids):
        """The first response to each."""
        wait_for(
            lambda: all(id in self.responses for id in ids),
            "a response to each request",
            describe=lambda: f"none to {[id for id in ids if id not in self.responses]}",
        )
        return [self.responses[id][0] for id in ids]

    def ask(self, bod, **content):
        id = self.post(bod, **content)
        return wait_for(lambda: self.responses.get(id), "a response")[0]

    def flags(self, directory):
        """For a bridge to this server."""
        flags = ["--isbm-url", self.url, "--isbm-state-directory", directory / "state", "--isbm-poll", "20ms"]
        for channel, prefix in (REQUESTS, "--isbm"), (PUBLICATIONS, "--isbm-publication"):
            user, password = LOGINS[channel].split(":")
            (directory / user).write_text(password + "\n")
            flags += [f"{prefix}-user", user, f"{prefix}-password-file", directory / user]
        return flags

    def bridge(self, site, directory, *more):
        return site.start("isbm", *self.flags(directory), *more, no_proxy="*").await_log("ready: ")

    def connect(self, site, directory, *more):
        """Starts a processor and a bridge, and returns the bridge once it has its sessions."""
        site.serve()
        bridge = self.bridge(site, directory, *more)
        self.await_sessions(describe=lambda: bridge.log)
        # A bridge that is killed before it has written a session down cannot know of it, and opens another.
        wait_for(lambda: len(list((directory / "state").glob("*.json"))) >= len(LOGINS), "the sessions to be saved")
        return bridge


def journalled(site):
    """The bytes of each command."""
    return [site.cirbus("journal", "show", n + 1, "--part", "request").raw for n in range(site.head())]


def created_ids(site):
    """In the order of their creation."""
    return [row["id"] for row in site.rows("history", "--since", 1) if row["id"]]
