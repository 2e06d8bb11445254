"""SOAP calls as text."""
import datetime

from lxml import etree

from . import bods

ENVELOPES = {"11": "http://schemas.xmlsoap.org/soap/envelope/", "12": "http://www.w3.org/2003/05/soap-envelope"}
RC4 = bods.NAMESPACES["rc4"][1]
WSS = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity"
WSS_PREFIXES = {"o": f"{WSS}-secext-1.0.xsd", "u": f"{WSS}-utility-1.0.xsd"}


def envelope(body, version="11", header=""):
    return f'<e:Envelope xmlns:e="{ENVELOPES[version]}" xmlns:c="{RC4}">{header}<e:Body>{body}</e:Body></e:Envelope>'


def call(gateway, text, status=None, **more):
    response = gateway.request("POST", "/soap", data=text.encode() if isinstance(text, str) else text, **more)
    assert status in (None, response.status_code), response.text
    response.envelope = etree.fromstring(response.content)
    [response.answer] = response.envelope.find("{*}Body")
    return response


def noun_of(bod):
    return etree.tostring(etree.fromstring(bod).find("{*}DataArea")[1]).decode()


def security(password=None, timestamp=True, user="erp", before=""):
    """A Header as WCF makes it."""
    parts = ""
    if timestamp:
        parts += '<u:Timestamp u:Id="_0"><u:Created>2026-03-14T09:30:00.000Z</u:Created></u:Timestamp>'
    if password:
        login = f"<o:Username>{user}</o:Username><o:Password>{password}</o:Password>"
        parts += f"<o:UsernameToken>{login}</o:UsernameToken>"
    prefixes = " ".join(f'xmlns:{prefix}="{namespace}"' for prefix, namespace in WSS_PREFIXES.items())
    return f'<e:Header>{before}<o:Security e:mustUnderstand="1" {prefixes}>{parts}</o:Security></e:Header>'


def has_timestamp(response):
    """And checks that it is valid at this time."""
    times = response.envelope.xpath("*[1]/o:Security/u:Timestamp/*/text()", namespaces=WSS_PREFIXES)
    if times:
        created, expires = map(datetime.datetime.fromisoformat, times)
        assert created <= datetime.datetime.now(datetime.timezone.utc) < expires
        assert {len(one) for one in times} == {len("2026-03-14T09:30:00.000Z")}
    return bool(times)
