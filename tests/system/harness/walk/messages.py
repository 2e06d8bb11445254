"""Every BOD with every option on the broker; and every BOD at /bods, and without its envelope at /soap."""
import functools
import json
import re
import tempfile
import uuid
from pathlib import Path

from lxml import etree

from .. import bods
from .. import hidden_plant as hidden
from ..bods import cirid, entry, key, tag
from ..hidden_plant import HOME, MAINT, SHARED_CIRID, TAG_KEY, UNIT_KEY, VALVE, VALVE_KEY, VAULT, vault
from ..paths import SCHEMAS
from ..program import cirbus
from ..schemas import XS
from . import Probe, http_answer

FIRST_PAGE = f"{hidden.LAST_POSITION}\n0\n\n\n".encode().hex()
OPTION_VALUES = {"unchangedSince": 1, "asOf": hidden.HIDDEN_CREATED, "pageSize": 1, "after": FIRST_PAGE}
GUARDED_TRIAL = {"unchangedSince": 1, "dryRun": True, "partial": True}
LINKED_TRIAL = {"returnCIRIDs": True, "dryRun": True, "onDuplicate": "skip"}
PAST = {"asOf": hidden.HIDDEN_CREATED, "pageSize": 1}
ENVELOPES = ("http://schemas.xmlsoap.org/soap/envelope/", "http://www.w3.org/2003/05/soap-envelope")
MALFORMED = re.compile(rb"NotWellFormed|SchemaViolation|UnknownBOD|InvalidValue|InternalError")


def get_counts(options=None, **attributes):
    return bods.extension("GetCounts", "Get", "CountQuery", attributes=attributes, options=options)


def requests():
    """Builders that still take the options. Some name the hidden registry, and others reach it from the open one."""
    of, in_vault = functools.partial, dict(registry=VAULT, source=MAINT)
    return [
        of(bods.process_registry, vault(entry(hidden.UNIT, MAINT), entry("twin"))),
        of(bods.create, entry("new", cirid=SHARED_CIRID)),
        of(bods.process_equivalents, bods.equivalent(hidden.UNIT, MAINT, entry("new"), HOME)),
        of(bods.process_equivalents, bods.equivalent("a", "ERP", entry("new"))),
        of(bods.change_registry, vault(entry(VALVE, MAINT))),
        of(bods.change, entry("b", cirid=SHARED_CIRID)),
        of(bods.change_cirid, [SHARED_CIRID], cirid(7)),
        of(bods.cancel_registry, VAULT),
        of(bods.cancel_category, HOME),
        of(bods.cancel_entries, VALVE_KEY),
        of(bods.cancel_properties, (*VALVE_KEY, "ParentEntityID")),
        of(bods.process_links, [UNIT_KEY, VALVE_KEY]),
        of(bods.process_links, [key("b"), key("a")], merge="true"),
        of(bods.unlink, TAG_KEY),
        of(bods.undo, hidden.HIDDEN_CREATED),
        of(bods.undo, hidden.HIDDEN_MERGED),
        of(bods.undo, (1, hidden.LAST_POSITION)),
        of(bods.get_registry),
        of(bods.get_registry, bods.where(registry=VAULT)),
        of(bods.get_equivalents, key("a"), UNIT_KEY),
        of(bods.get_by_cirid, SHARED_CIRID),
        of(bods.get_entries, bods.test(field="IDInSource", value="a"), equivalents=True),
        of(bods.get_entries, tag("Linked"), more=[tag("Sort", field="Name")]),
        of(bods.get_entries, more=[tag("Aggregate", function="maximum", field="Name")]),
        of(bods.get_entries, search="pump"),
        of(bods.get_history, since=1),
        of(bods.get_history, since=1, byCommand=True, newestFirst=True),
        of(bods.get_history, id="twin"),
        of(bods.get_history, cirid=SHARED_CIRID),
        of(bods.get_history, cirid=hidden.MERGED_CIRID),
        of(bods.get_hierarchy, "subtree", **in_vault),
        of(bods.get_hierarchy, "path", id=VALVE, **in_vault),
        of(get_counts),
        of(get_counts, registry="Plant"),
    ]


def request_names():
    schemas = [etree.parse(str(file)) for file in (SCHEMAS / "bod-schemas").rglob("*.xsd")]
    elements = [element for schema in schemas for element in schema.iterfind(f"{XS}element")]
    names = {one.get("name") for one in elements if one.find(f".//{XS}element[@name='DataArea']") is not None}
    return {name for name in names if not name.startswith(("Acknowledge", "Respond", "Show", "Notify"))}


def option_values():
    """Each option of the schema, with each value that is tried. A retry key is made for each request."""
    schema = etree.parse(str(SCHEMAS / "bod-schemas/extensions/options.xsd"))
    for attribute in schema.iterfind(f"{XS}complexType[@name='Options']/{XS}attribute"):
        name, kind = attribute.get("name"), attribute.get("type").partition(":")[2]
        choices = [one.get("value") for one in schema.iterfind(f"{XS}simpleType[@name='{kind}']//{XS}enumeration")]
        if kind == "boolean":
            choices = [True]
        elif name == "retryKey":
            choices = [uuid.uuid4()]
        for choice in choices or [OPTION_VALUES[name]]:
            yield name, choice


def name_of(request):
    return re.match(r"<(\w+)", request)[1]


def valid_ones(candidates):
    with tempfile.TemporaryDirectory() as folder:
        for number, request in enumerate(candidates):
            Path(folder, str(number)).write_text(request)
        done = cirbus("validate", "--format", "json", *range(len(candidates)), cwd=folder, status=None)
    verdicts = [json.loads(line) for line in done.stdout.splitlines()]
    return [candidates[int(verdict["file"])] for verdict in verdicts if verdict["valid"]]


def every_request():
    """With each option that the program says fits it."""
    candidates = []
    for build in requests():
        singly = [{name: choice} for name, choice in option_values()]
        candidates += [build(options=options) for options in (None, GUARDED_TRIAL, LINKED_TRIAL, *singly)]
    valid = valid_ones(candidates)
    assert set(map(name_of, valid)) == request_names()
    assert all(request in valid for request in candidates if "<Options" not in request)
    for name, _ in option_values():
        assert any(re.search(f"<Options[^>]* {name}=", request) for request in valid), name
    return valid


def well_formed(answer):
    assert not MALFORMED.search(answer), answer
    return answer


def broker_probes(plant, gateway, user):
    def send(request):
        reply = plant.ask(user, request)
        return well_formed(str(reply.headers).encode() + reply.body)

    return [Probe(name_of(request), request, functools.partial(send, request)) for request in every_request()]


def bods_probes(plant, gateway, user):
    """The door passes the bytes on as they are, so each BOD goes only once without options and once with."""

    def send(request):
        response = gateway.request("POST", "/bods", user.name, data=request.encode())
        assert "cir-outcome" in response.headers, response.text
        return well_formed(http_answer(response))

    valid = valid_ones([build(options=options) for build in requests() for options in (None, GUARDED_TRIAL, PAST)])
    assert set(map(name_of, valid)) == request_names()
    return [Probe(name_of(request), request, functools.partial(send, request)) for request in valid]


def soap_probes(plant, gateway, user):
    def send(envelope):
        kind = "text/xml" if ENVELOPES[0] in envelope else "application/soap+xml"
        response = gateway.request("POST", "/soap", user.name, data=envelope.encode(), headers={"Content-Type": kind})
        assert response.status_code == 200 or re.search(r"NotAuthorized|\wFault\b", response.text), response.text
        return well_formed(http_answer(response))

    probes = []
    standard = [build for build in requests() if bods.EXTENSIONS not in build()]
    for dialect in "rc4", "ws-cir":
        wsdl = etree.fromstring(gateway.request("GET", f"/soap?wsdl={dialect}", None).content)
        nouns = [etree.fromstring(build(dialect=dialect))[-1][-1] for build in standard]
        operations = {one.get("name") for one in wsdl.iterfind("{*}portType/{*}operation")}
        assert {etree.QName(noun).localname for noun in nouns} == operations
        for noun in nouns:
            for version in ENVELOPES:
                body = tag("s:Body", bods.Xml(etree.tostring(noun, encoding="unicode")))
                envelope = tag("s:Envelope", body, **{"xmlns:s": version})
                probes.append(Probe(etree.QName(noun).localname, envelope, functools.partial(send, envelope)))
    return probes
