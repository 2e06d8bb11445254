"""A request that is refused before its body has been read is still answered in the form that its body asks for."""
import concurrent.futures
import signal

import pytest
from lxml import etree

from harness import bods
from harness.gateway import Gateway
from harness.neighbours import EIE, PPS_NAMESPACES, document, message, operations, parsed
from harness.servers import free_port
from harness.soap import ENVELOPES, envelope, has_timestamp, security
from harness.waiting import wait_for

PPS_PATH = "/pps/Plant/MES"
PADDING = b" " * 300_000
OTHER_SITE = {"Origin": "https://other.example"}


def pps_request(namespace):
    return message(document("Get"), namespace=namespace).encode()


def pps_refusal(response, namespace):
    [transaction] = parsed(response.content, namespace)
    assert transaction.get("id") == "t1"
    return response.status_code, transaction.find("Document/Error").get("code")


def soap_request(gateway, version):
    return envelope("<c:GetRegistry/>", version, security(gateway.password)).encode()


def soap_refusal(response, version):
    response.envelope = etree.fromstring(response.content)
    assert has_timestamp(response)
    return response.status_code, "".join(response.envelope.find(f"*/{{{ENVELOPES[version]}}}Fault").itertext())


@pytest.fixture(scope="module")
def small_gateway(shared_site):
    return Gateway(shared_site, "--http-max-body", "128KiB")


@pytest.fixture(scope="module")
def gateway_with_no_broker(shared_site):
    return Gateway(shared_site, amqp_port=free_port())


@pytest.mark.parametrize("namespace", PPS_NAMESPACES)
def test_pps_is_refused_in_its_namespace(small_gateway, gateway_with_no_broker, namespace):
    body = pps_request(namespace)
    responses = [
        small_gateway.request("POST", PPS_PATH, None, data=body),
        small_gateway.request("POST", PPS_PATH, ("cirbus", "wrong"), data=body),
        small_gateway.request("POST", PPS_PATH, data=body + PADDING),
        small_gateway.request("POST", PPS_PATH, data=iter([body, PADDING])),
        small_gateway.request("POST", "/pps/Plant", data=body),
        small_gateway.request("PUT", PPS_PATH, data=body),
        small_gateway.request("POST", PPS_PATH, data=body, headers=OTHER_SITE),
        gateway_with_no_broker.request("POST", PPS_PATH, data=body),
    ]
    assert [pps_refusal(one, namespace) for one in responses] == [
        (401, "002"),
        (401, "002"),
        (413, "004"),
        (413, "004"),
        (404, "006"),
        (405, "006"),
        (403, "008"),
        (503, "003"),
    ]


@pytest.mark.parametrize("version", ENVELOPES)
def test_soap_is_refused_with_a_timestamp(small_gateway, gateway_with_no_broker, version):
    body = soap_request(small_gateway, version)
    cases = [
        (small_gateway.request("POST", "/soap", ("erp", "wrong"), data=body), 401, "the password is wrong"),
        (small_gateway.request("POST", "/soap", None, data=body + PADDING), 500, "over the limit"),
        (small_gateway.request("POST", "/soap", None, data=iter([body, PADDING])), 500, "over the limit"),
        (small_gateway.request("POST", "/soap", None, data=body, headers=OTHER_SITE), 500, "another site"),
        (gateway_with_no_broker.request("POST", "/soap", data=body), 500, "the broker is away"),
        (gateway_with_no_broker.request("POST", "/soap", None, data=body), 500, "the broker is away"),
    ]
    for response, expected_status, told in cases:
        status, fault = soap_refusal(response, version)
        assert status == expected_status and told in fault


def test_a_gateway_that_is_stopping_says_so_in_each_protocol(site):
    site.serve()
    site.processor.stop()
    gateway, namespace = Gateway(site), PPS_NAMESPACES[0]
    with concurrent.futures.ThreadPoolExecutor() as threads, gateway.session() as pps, gateway.session() as soap:
        for session in pps, soap:
            session.get(gateway.url + "/healthz")  # opens its connection, since no new one is taken later
        in_flight = threads.submit(gateway.request, "POST", "/bods", data=bods.create(bods.entry("a")))
        wait_for(lambda: site.bus.depth("cir.requests") == 1, "the request")
        gateway.program.signal(signal.SIGTERM)
        gateway.program.await_log("stopping")
        pps_response = pps.post(gateway.url + PPS_PATH, pps_request(namespace))
        soap_response = soap.post(gateway.url + "/soap", soap_request(gateway, "11"))
        site.serve()
        assert in_flight.result().status_code == 200
    assert gateway.program.process.wait(60) == 0
    assert pps_refusal(pps_response, namespace) == (503, "003")
    status, fault = soap_refusal(soap_response, "11")
    assert status == 500 and "this gateway is stopping" in fault


def test_eie_is_refused_in_its_namespace(small_gateway, gateway_with_no_broker):
    path, body = "/eie/Plant/Pump/SCADA", operations("GetObjects").encode()
    responses = [
        small_gateway.request("POST", path, ("cirbus", "wrong"), data=body),
        small_gateway.request("POST", path, data=body + PADDING),
        small_gateway.request("POST", path, data=body, headers=OTHER_SITE),
        gateway_with_no_broker.request("POST", path, data=body),
    ]
    results = [parsed(response.content, EIE).findall("OperationResults/OperationResult") for response in responses]
    assert [result.get("code") for [result] in results] == ["401", "413", "403", "503"]
