"""Every route of the JSON API with every parameter and header, and the pages that need no login."""
import functools
import uuid

from .. import hidden_plant as hidden
from ..hidden_plant import MAINT, SCADA, UNIT, VALVE, searchable
from . import Probe
from .flags import IN_PLANT, IN_VAULT, LIST, REVIEW, as_workbook, variants

OPEN_PAGES = ("/", "/healthz", "/readyz", "/metrics", "/soap?wsdl", "/api/v1/openapi.json")
MALFORMED = (400, 401, 405, 415)

KEYS = [{"source": "ERP", "id": "twin"}, {"source": MAINT, "id": VALVE, **IN_VAULT}]
NAMED_PAIRS = (["ERP:twin", "ERP:a"], ["ERP:a", "DCS:P-1"], [f"{MAINT}:{VALVE}", f"{MAINT}:{UNIT}"])
PAIRS = [({}, {"entries": pair}) for pair in NAMED_PAIRS] + [(IN_VAULT, {"entries": NAMED_PAIRS[-1]})]
MATCH = {"from": "DCS", "to": "ERP"}
EVERYTHING = [({}, None)]

# The parameters and the body that each is sent with. Every other parameter is added to each of them.
BASES = {
    "GET resolve": [({"id": ["a", "twin", VALVE]}, None)],
    "POST resolve": [({"id": ["a", "twin", VALVE]}, {})],
    "GET search": [({"q": "pump"}, None)],
    "GET entries": EVERYTHING,
    "GET entries/count": EVERYTHING,
    "GET entry": [(key, None) for key in (*KEYS, {"source": "ERP", "id": "a"})],
    "PATCH entry": [(key, {"set": {"Name": "New"}}) for key in KEYS],
    "DELETE entry": [(key, None) for key in KEYS],
    "GET tree": EVERYTHING,
    "GET history": [({"since": 1}, None), ({"cirid": hidden.MERGED_CIRID}, None)],
    "GET activity": EVERYTHING,
    "GET counts": EVERYTHING,
    "POST link": PAIRS,
    "POST unlink": PAIRS,
    "POST delete": PAIRS,
    "POST reject": PAIRS,
    "POST accept": [({}, {"pairs": [pair]}) for pair in NAMED_PAIRS],
    "POST undo": [
        ({"positions": hidden.HIDDEN_CREATED}, {}),
        ({"positions": f"1..{hidden.LAST_POSITION}", "dry-run": True}, {}),
    ],
    "POST inspect": [({}, LIST)],
    "POST import": [({**IN_VAULT, "source": SCADA}, LIST), ({**IN_PLANT, "source": "DCS"}, LIST)],
    "GET export": EVERYTHING,
    "GET match": [(MATCH, None)],
    "POST match": [(MATCH, {})],
    "POST review": [({}, REVIEW)],
    "POST session": EVERYTHING,
    "GET session": EVERYTHING,
    "DELETE session": EVERYTHING,
}


def header_values(name):
    return {"If-Match": ['"1"', f'"1", "{hidden.HIDDEN_CREATED}"'], "Idempotency-Key": [str(uuid.uuid4())]}[name]


def resolved(description, part):
    for step in part["$ref"].split("/")[1:] if "$ref" in part else ():
        description = part = description[step]
    return part


def choices_of(schema):
    return [True] if schema.get("type") == "boolean" else schema.get("enum", [])


def flags_and_headers(description, operation):
    """A member of a JSON body may go in the query as well."""
    parameters = [resolved(description, one) for one in operation["parameters"]]
    body = operation.get("requestBody", {}).get("content", {}).get("application/json", {})
    schemas = {one["name"]: one["schema"] for one in parameters if one["in"] == "query"}
    schemas |= body.get("schema", {}).get("properties", {})
    flags = {name.replace("_", "-"): choices_of(schema) for name, schema in schemas.items()}
    return flags, [one["name"] for one in parameters if one["in"] == "header"]


def send(gateway, user, route, flags, body, headers):
    method, name = route.split()
    query = {flag.replace("-", "_"): "true" if value is True else value for flag, value in flags.items()}
    content = {"json": body}
    if isinstance(body, str):
        content = {"data": as_workbook(body) if "sheet" in flags else body.encode()}
    response = gateway.request(method, f"/api/v1/{name}", user.name, params=query, headers=headers, **content)
    assert response.status_code not in MALFORMED and response.status_code < 500, response.text
    return str(response.headers).encode() + searchable(response.content)


def api_probes(plant, gateway, user):
    description = gateway.openapi()
    operations = {
        f"{method.upper()} {path.removeprefix('/api/v1/')}": operation
        for path, methods in description["paths"].items()
        for method, operation in methods.items()
    }
    assert set(operations) == set(BASES)
    probes = []
    for route, bases in BASES.items():
        flags, headers = flags_and_headers(description, operations[route])
        for base, body in bases:
            members = body if isinstance(body, dict) else {}
            others = {flag: choices for flag, choices in flags.items() if flag not in members}
            requests = [(given, body, {}) for given in (base, *variants(route.split()[1], base, others))]
            requests += [(base, body, {name: value}) for name in headers for value in header_values(name)]
            probes += [Probe(route, str(one), functools.partial(send, gateway, user, route, *one)) for one in requests]
    return probes


def page_probes(plant, gateway, user):
    def read(path):
        response = gateway.request("GET", path, user.name)
        assert response.status_code == 200
        return response.content

    return [Probe("page", path, functools.partial(read, path)) for path in OPEN_PAGES]
