"""The SOAP door, with the real WCF client of .NET."""
import re

import pytest

from harness.wcf import Wcf

pytestmark = pytest.mark.slow

# The first two log in with a UsernameToken.
BINDINGS = ["soap11", "soap12", "basic"]


def create(id, **more):
    return dict(operation="create", id=id, **more)


def delete(id, **more):
    return dict(operation="delete", id=id, **more)


def test_wcf_makes_a_call_and_gets_a_typed_fault(site, tmp_path):
    site.serve()
    wcf = Wcf(site, tmp_path)
    calls = [call(binding, binding=binding) for binding in BINDINGS for call in (create, delete, delete)]
    assert wcf.run(*calls) == [
        result
        for binding in BINDINGS
        for result in ("done", "done", f"FaultException<RegistryNotFoundFault>: {binding}")
    ]
    assert site.sql("SELECT DISTINCT amqp_user FROM cirbus.journal_record WHERE amqp_user <> ''") == [("erp",)]


def test_wcf_reads_why_it_is_refused(site, tmp_path):
    (tmp_path / "policy").write_text("[viewer]\nread = *\n")
    site.serve("--policy", tmp_path / "policy")
    calls = {
        "the password is wrong": create("Plant", password="wrong"),
        "messageEncoding to Text": create("Plant", binding="mtom"),
    }
    for binding in BINDINGS:
        calls[f"Closed to {binding}"] = create(f"Closed to {binding}", user="viewer", binding=binding)
    results = Wcf(site, tmp_path).run(*calls.values())
    for told, result in zip(calls, results, strict=True):
        assert result.startswith("FaultException: ") and told in result


def test_wcf_hears_that_the_outcome_is_unknown(site, tmp_path):
    site.serve()
    site.processor.stop()
    results = Wcf(site, tmp_path, "--timeout", "300ms").run(*(create("Plant", binding=one) for one in BINDINGS))
    assert len(results) == len(BINDINGS)
    for result in results:
        assert re.match('FaultException: the outcome is unknown.*"Idempotency-Key: [-0-9a-f]{36}"', result)
