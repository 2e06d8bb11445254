"""Every action of the PPS door and every operation of the EIE door. Each door lists them when it refuses another."""
import functools
import re

from .. import hidden_plant as hidden
from ..bods import tag
from ..hidden_plant import MAINT, VALVE, VALVES, VAULT
from ..neighbours import document, message, operations
from . import Probe, http_answer

# A registry, a category, a source, and an identifier there.
PLACES = [(VAULT, VALVES, MAINT, VALVE), ("Plant", "Equipment", "ERP", "a")]
EQUIVALENT = f"equivalent.{MAINT}"


def pps_contents(id):
    this, everything = tag("Condition", id=id), tag("Selection", type="All")
    rename = tag("Selection", tag("Property", name="pps:name", value="New"))
    by_equivalent = tag("Condition", tag("Property", tag("Char", value=VALVE), name=f"user:{EQUIVALENT}"))
    return {
        "Add": [[tag("Resource", id=id)], [tag("Resource", id="new")]],
        "Change": [[tag("Condition"), rename], [this, rename]],
        "Remove": [[tag("Condition")], [this]],
        "Get": [
            [everything],
            [this, tag("Selection", tag("Property", name=f"user:{EQUIVALENT}"), tag("Property", name="user:cirid"))],
            [by_equivalent, everything],
            [tag("Selection", tag("Property", name="pps:name", calc="Max"))],
            [tag("Header", tag("Property", name="pps:name"), id=id)],
        ],
        "Sync": [[]],
    }


def pps_probes(plant, gateway, user):
    def send(path, body):
        """A Sync's response stays open after its first line."""
        with gateway.session(user.name) as session:
            with session.post(gateway.url + path, body.encode(), stream=True, timeout=120) as response:
                answer = next(response.iter_lines()) if 'action="Sync"' in body else response.content
        assert b"<Message" in answer and not re.search(rb'code="(00[2367]|011)"', answer), answer
        return str(response.headers).encode() + answer

    refusal = gateway.request("POST", "/pps/Plant/ERP", data=message(document("Other")).encode()).text
    actions = re.search('expected the action ([^"]*)', refusal)[1]
    assert set(re.findall("[A-Z][a-z]+", actions)) == set(pps_contents(""))
    probes = []
    for registry, category, source, id in PLACES:
        path = f"/pps/{registry}/{source}"
        for action, contents in pps_contents(id).items():
            bodies = [message(document(action, *content, name=category)) for content in contents]
            probes += [Probe(action, path + body, functools.partial(send, path, body)) for body in bodies]
    return probes


def eie_contents(category, id):
    key = tag("Key", tag("Number", id))
    exported = tag("AttrsToExport", tag("Name"), tag("CIRID"), tag(f"Equivalent.{MAINT}"))
    lenient = tag("ReportMissingOptionalData", "Warning")
    window = tag("HistoryParameters", tag("EarliestTime", "d-1"), tag("LatestTime", "d+1"))
    named = tag("AttrFilter", tag("SingleExpr", tag("Name", "x"), compare="NE"))
    return {
        "GetObjects": [[tag("KeyList", key), exported, lenient], [named, exported, lenient]],
        "GetObjectAttributeHistory": [
            [key, tag("AttrToExport", tag(name)), window] for name in ("Name", hidden.PROPERTY)
        ],
        "UpdateObjects": [[tag("Objects", tag(category, key, tag("Name", "New")))]],
    }


def eie_probes(plant, gateway, user):
    def send(path, body):
        response = gateway.request("POST", path, user.name, data=body.encode())
        assert "OperationResults" in response.text, response.text
        assert not re.search(r'code="(400|401|50\d)"', response.text), response.text
        return http_answer(response)

    refusal = gateway.request("POST", "/eie/Plant/Equipment/ERP?key=Number", data=operations("Other").encode()).text
    assert set(re.findall(r"(\w+)Req\b", refusal)) - {"Other"} == set(eie_contents("", ""))
    probes = []
    for registry, category, source, id in PLACES:
        path = f"/eie/{registry}/{category}/{source}?key=Number"
        for name, contents in eie_contents(category, id).items():
            bodies = [operations(name, *content) for content in contents]
            probes += [Probe(name, path + body, functools.partial(send, path, body)) for body in bodies]
    return probes
