"""A running gateway. Every JSON response that passes through here is checked against its OpenAPI file."""
import base64
import json
import socket

import jsonschema
import requests

from .monitor import Monitor
from .servers import free_port


class Gateway:
    def __init__(self, site, *flags, port=None, amqp_port=None, **variables):
        self.site, self.port = site, port or free_port()
        self.password = site.servers.state["amqp_password"]
        self.url = f"http://127.0.0.1:{self.port}"
        self.monitor = Monitor(f"127.0.0.1:{self.port}")
        broker = f"amqp://127.0.0.1:{amqp_port or site.servers.amqp_port}/{site.vhost}"
        variables |= {"CIRBUS_AMQP_URL": broker, "CIRBUS_DATABASE_URL": ""}
        self.program = site.start("gateway", "--http", self.monitor.address, *flags, **variables).await_log("ready: ")
        self.description = None
        self.authority = True  # or the file of the certificate that signed an https URL's

    def session(self, user="cirbus"):
        session = requests.Session()
        session.trust_env, session.auth = False, (user, self.password) if isinstance(user, str) else user
        session.verify = self.authority
        return session

    def request(self, method, path, user="cirbus", **more):
        with self.session(user) as session:
            return session.request(method, self.url + path, timeout=120, **more)

    def openapi(self):
        self.description = self.description or self.request("GET", "/api/v1/openapi.json", None).json()
        return self.description

    def validate(self, value, schema):
        jsonschema.Draft202012Validator({**schema, "components": self.openapi()["components"]}).validate(value)

    def check(self, method, route, response):
        """Sets `value` to its JSON, and `events` to its lines."""
        responses = self.openapi()["paths"][f"/api/v1/{route}"][method.lower()]["responses"]
        described = responses.get(str(response.status_code), self.openapi()["components"]["responses"]["Problem"])
        kind = response.headers.get("Content-Type", "").partition(";")[0]
        schema = described["content"][kind].get("schema") if kind else None
        response.events = [json.loads(line) for line in response.content.split(b"\n") if line] if schema else []
        for value in response.events:
            self.validate(value, schema)
        response.value = response.events[-1] if schema else None
        assert response.status_code < 400 or response.value["status"] == response.status_code

    def api(self, method, route, status=200, json=None, data=None, headers=None, user="cirbus", /, **query):
        response = self.request(method, f"/api/v1/{route}", user, params=query, json=json, data=data, headers=headers)
        assert status in (None, response.status_code), (response.status_code, response.text[:2000])
        self.check(method, route, response)
        return response

    def get(self, route, status=200, /, **query):
        return self.api("GET", route, status, **query).value

    def post(self, route, status=200, headers=None, /, **members):
        return self.api("POST", route, status, members, None, headers).value

    def set(self, source, id, status=200, headers=None, /, **values):
        return self.api("PATCH", "entry", status, {"set": values}, None, headers, source=source, id=id)

    def upload(self, route, content, status=200, headers=None, /, **query):
        return self.api("POST", route, status, None, content, headers, **query)

    def examples(self):
        """Each route's method and name, with its description's example: a JSON body, a file, and a query."""
        for path, operations in self.openapi()["paths"].items():
            for method, operation in operations.items():
                content = operation.get("requestBody", {}).get("content", {})
                query = {one["name"]: one["example"] for one in operation["parameters"] if "example" in one}
                bodies = [content.get(kind, {}).get("example") for kind in ("application/json", "text/csv")]
                yield method.upper(), path.removeprefix("/api/v1/"), *bodies, query

    def connect(self, start=b""):
        connection = socket.create_connection(("127.0.0.1", self.port), timeout=30)
        connection.sendall(start)
        return connection

    def begin(self, method, path, user=None, body=b"", length=None):
        """A connection on which this request has been sent, or its start, and that takes in little until it is read."""
        body = body.encode() if isinstance(body, str) else body
        lines = [f"{method} {path} HTTP/1.1", "Host: a", f"Content-Length: {length or len(body)}"]
        if user:
            login = ":".join((user, self.password) if isinstance(user, str) else user)
            lines.append(f"Authorization: Basic {base64.b64encode(login.encode()).decode()}")
        connection = socket.socket()
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        connection.settimeout(60)
        connection.connect(("127.0.0.1", self.port))
        connection.sendall("\r\n".join([*lines, "", ""]).encode() + body)
        return connection


def status_on(connection):
    return int(connection.makefile("rb").readline().split()[1])


def items_of(response):
    return [event["item"] for event in response.events if event["event"] == "item"]
