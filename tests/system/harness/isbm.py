"""A stand-in for an ISBM server, in the standard's spelling or in that of the one server in use.

In the standard's, all its traffic is checked against the published OpenAPI file where CIR_REFERENCE_SCHEMAS is set.
"""
import base64
import http.server
import itertools
import json
import re
import threading
import urllib.parse

import jsonschema

from .schemas import REFERENCE
from .waiting import wait_for

REQUESTS, PUBLICATIONS = "/OIIE/CIR/Request", "/OIIE/CIR/Publication"
KINDS = {"provider-request-sessions": "request", "subscription-sessions": "publication"}
LOGINS = {REQUESTS: "provider:first secret", PUBLICATIONS: "subscriber:second secret"}
PUBLISHED = REFERENCE and json.loads((REFERENCE / "isbm-2.0/isbm_complete.json").read_text())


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
        with isbm.lock:
            forced = isbm.before(self.command, path)
            status, answer = forced or isbm.answer(self.command, path, body, login)
            if PUBLISHED and isbm.is_standard and not forced and status != 401:
                isbm.check(self.command, path, body, status, answer)
            is_cut = isbm.after(self.command, path)
        if is_cut:
            self.close_connection = True
            return
        text = answer if isinstance(answer, bytes) else json.dumps(answer).encode() if answer else b""
        self.send_response(status)
        self.send_header("Content-Length", str(len(text)))
        self.end_headers()
        self.wfile.write(text)

    do_GET = do_POST = do_DELETE = serve

    def log_message(self, *_):
        pass


class Isbm(http.server.ThreadingHTTPServer):
    """A message goes to the sessions that are open. `before` may give an answer of its own, and `after` cut it off."""

    def __init__(self, is_standard=True, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.socket = tls.wrap_socket(self.socket, server_side=True) if tls else self.socket
        self.url = f"{'https://localhost' if tls else 'http://127.0.0.1'}:{self.server_port}/api"
        self.is_standard, self.member = is_standard, "content" if is_standard else "inlineContent"
        self.lock, self.numbers = threading.RLock(), itertools.count(1)
        self.sessions, self.responses, self.flaws = {}, {}, []
        self.before = self.after = lambda method, path: None
        threading.Thread(target=self.serve_forever, kwargs={"poll_interval": 0.05}, daemon=True).start()

    def handle_error(self, *_):
        """A bridge that is killed breaks its connection."""

    def close(self):
        self.shutdown()
        self.server_close()
        assert self.flaws == []

    def check(self, *traffic):
        try:
            check_against_standard(*traffic)
        except Exception as flaw:
            self.flaws.append((traffic, flaw))

    def open_session(self, kind, channel, body, login):
        if channel not in LOGINS:
            return 404, {"fault": "no such channel"}
        if login != LOGINS[channel]:
            return 401, {"fault": "wrong login"}
        assert body["topics"] == ["ws-CIR"] and (kind == "request") == (channel == REQUESTS)
        id = f"s/{next(self.numbers)}"
        self.sessions[id] = dict(kind=kind, channel=channel, waiting=[])
        return 201, {"sessionId": id}

    def answer(self, method, path, body, login):
        steps = [urllib.parse.unquote(step) for step in path.split("/")[1:]]
        match method, self.is_standard, steps:
            case "POST", True, ["channels", channel, collection]:
                return self.open_session(KINDS[collection], channel, body, login)
            case "POST", False, [collection]:
                return self.open_session(KINDS[collection], body["channelUri"], body, login)
            case ("DELETE", True, ["sessions", id]) | (
                "DELETE",
                False,
                ["provider-request-sessions" | "subscription-sessions", id],
            ):
                return (204, None) if self.sessions.pop(id, None) else self.nothing()
            case _, _, ["sessions", id, *rest] if id in self.sessions:
                session = self.sessions[id]
                return self.use(method, session, rest, body) if login == LOGINS[session["channel"]] else (401, None)
        return self.nothing()

    def nothing(self):
        return 404, {"fault": "no session, or no message"} if self.is_standard else None

    def use(self, method, session, rest, body):
        match method, rest:
            case "POST", ["requests", id, word] if word == ("responses" if self.is_standard else "response"):
                self.responses.setdefault(id, []).append(body["messageContent"][self.member])
                return 201, {"messageId": f"r{next(self.numbers)}"}
            case "GET", [kind] if kind == session["kind"] and session["waiting"]:
                return 200, session["waiting"][0]
            case "DELETE", [kind] if kind == session["kind"]:
                del session["waiting"][:1]
                return 204, None
            case _, [kind] if kind != session["kind"] and self.is_standard:
                return 422, {"fault": "a session of another type"}
        return self.nothing()

    def post(self, bod, channel=REQUESTS, **content):
        """Returns the message's identifier."""
        message = {
            "messageContent": {"mediaType": "application/xml", **(content or {self.member: bod})},
            "topics": ["ws-CIR"],
        }
        message["messageId"] = f"m {next(self.numbers)}"
        with self.lock:
            for session in self.sessions.values():
                session["waiting"] += [message] * (session["channel"] == channel)
        return message["messageId"]

    def await_sessions(self):
        wait_for(lambda: {one["channel"] for one in list(self.sessions.values())} == set(LOGINS), "both sessions")

    def is_empty(self):
        return not any(session["waiting"] for session in list(self.sessions.values()))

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
