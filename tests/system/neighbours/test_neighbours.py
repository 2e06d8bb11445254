"""What the PPS and EIE doors have in common with the others, and one entry through them all."""
import contextlib

import pytest

from harness import bods
from harness.bods import cirid, entry, tag
from harness.gateway import Gateway
from harness.isbm import Isbm
from harness.neighbours import PPS, Eie, Pps, document, message, operations, parsed, shape

KEY = "<Key><Number>P-101</Number></Key>"
RENAME = '<Condition id="P-101"/><Selection><Property name="pps:name" value="Feed pump"/></Selection>'


def add_pump(site):
    category = bods.category(entry("P-101", "DCS", cirid=cirid(1)), entry("10004711", cirid=cirid(1)), id="Pump")
    site.bus.accept(bods.process_registry(bods.registry(category)), user_id="cirbus")


def test_one_entry_by_bod_pps_eie_soap_and_isbm_and_then_the_audit(site, tmp_path):
    site.serve()
    gateway = Gateway(site)
    add_pump(site)
    Pps(gateway, "/pps/Plant/DCS", "engineer").do("Change", RENAME)
    read = Eie(gateway, "/eie/Plant/Pump/DCS?key=Number").do(
        "GetObjects", f"<KeyList>{KEY}</KeyList><AttrsToExport><Name/><Equivalent.ERP/></AttrsToExport>"
    )
    assert shape(read[0][0]) == "<Pump><Key><Number>P-101</></><Name>Feed pump</><Equivalent.ERP>10004711</></>"

    noun = tag("GetEntriesByCIRID", tag("ExistingCIRID", cirid(1)), xmlns="http://www.openoandm.org/ws-cir/")
    envelope = tag("Envelope", tag("Body", noun), xmlns="http://www.w3.org/2003/05/soap-envelope")
    assert "<Name>Feed pump</Name>" in gateway.request("POST", "/soap", data=envelope).text
    with contextlib.closing(Isbm()) as isbm:
        isbm.bridge(site, tmp_path)
        isbm.await_sessions()
        assert "<Tag>Feed pump</Tag>" in isbm.ask(bods.get_by_cirid(cirid(1)))
    assert [(row["user"], row["action"]) for row in site.rows("history", "P-101")] == [
        ("cirbus", "created"),
        ("engineer", "updated"),
    ]
    assert "are what it makes" in site.cirbus("audit").stderr and site.head() == 2


def error_in(response):
    """PPS's code, or EIE's."""
    if b"<Message" in response.content:
        return parsed(response.content, PPS).find("Transaction/Document/Error").get("code")
    assert b'success="false"' in response.content
    return response.text.partition('<OperationResult type="ERROR" code="')[2][:3]


@pytest.mark.parametrize(
    "path, body, codes",
    [
        ("/pps/Plant/DCS", message(document("Change", RENAME)), "002 002 008 006 006 006 006 004 006 006 003"),
        (
            "/eie/Plant/Pump/DCS?key=Number",
            operations("UpdateObjects", f"<Objects><Pump>{KEY}<Name>A</Name></Pump></Objects>"),
            "401 401 403 400 400 400 400 413 404 405 503",
        ),
    ],
    ids=["PPS", "EIE"],
)
def test_logins_the_policy_and_the_limits_in_the_protocol_s_own_errors(site, tmp_path, path, body, codes):
    (tmp_path / "policy").write_text("[cirbus]\nread = *\nwrite = *\nsource = *\n[viewer]\nread = Plant\n")
    site.serve("--policy", tmp_path / "policy")
    add_pump(site)
    gateway, before = Gateway(site, "--http-max-body", "16KiB"), site.everything().objects
    doctype = '<!DOCTYPE a [<!ENTITY b "c">]>' + body
    responses = [gateway.request("POST", path, user, data=body) for user in (None, ("cirbus", "wrong"), "viewer")]
    responses += [
        gateway.request("POST", path, data=one) for one in ("", body[:-5], doctype, "<Other/>", body + " " * 20_000)
    ]
    responses += [gateway.request("POST", path[:10], data=body), gateway.request("GET", path)]
    assert gateway.request("POST", path, data=body, headers={"Origin": "https://other.example"}).status_code == 403
    assert site.everything().objects == before
    site.processor.stop()
    responses += [Gateway(site, "--timeout", "300ms").request("POST", path, data=body)]
    assert [error_in(one) for one in responses] == codes.split()
    denied = 200 if "pps" in path else 403
    assert [one.status_code for one in responses] == [401, 401, denied, 400, 400, 400, 400, 413, 404, 405, 503]
