"""PPS and EIE clients of a gateway."""
from lxml import etree

from .bods import Xml, tag

PPS = "http://docs.oasis-open.org/ns/pps/2009"
PPS_FINAL = "http://docs.oasis-open.org/ns/pps/2011"
PPS_NAMESPACES = [PPS_FINAL, PPS, "http://docs.oasis-open.org/pps/2009", None]
EIE = "urn:example:plant:pumps"


def parsed(content, namespace):
    """With the namespace checked, and taken off."""
    root = etree.fromstring(content)
    for element in root.iter():
        assert etree.QName(element).namespace == namespace
        element.tag = etree.QName(element).localname
    return root


def shape(element):
    """An element as text, less what differs from one answer to the next."""
    own = "".join(f" {name}={value}" for name, value in element.attrib.items())
    inner = (element.text or "") + "".join(map(shape, element))
    return f"<{element.tag}{own}>{inner}</>" if inner else f"<{element.tag}{own}/>"


def document(action, *content, name="Pump", **attributes):
    return tag("Document", *map(Xml, content), **{"id": "d1", "name": name, "action": action, **attributes})


def message(*documents, namespace=PPS, **attributes):
    return tag("Message", tag("Transaction", *documents, id="t1", **attributes), xmlns=namespace, id="m1")


class Pps:
    def __init__(self, gateway, path="/pps/Plant/MES", user="cirbus", namespace=PPS):
        self.gateway, self.path, self.user, self.namespace = gateway, path, user, namespace

    def post(self, body, status=200, **more):
        body = body.encode() if isinstance(body, str) else body
        self.response = self.gateway.request("POST", self.path, self.user, data=body, **more)
        assert self.response.status_code == status, self.response.text
        if not self.response.content:
            return []
        return parsed(self.response.content, self.namespace).findall("Transaction/Document")

    def answers(self, action, *content, **attributes):
        """The Documents that answer one."""
        answers = self.post(message(document(action, *content, **attributes), namespace=self.namespace))
        for answer in answers:
            assert (answer.getparent().get("id"), answer.get("ref")) == ("t1", "d1")
            assert answer.get("action") == ("Show" if action == "Get" else "Confirm")
        return answers

    def ask(self, action, *content, **attributes):
        [answer] = self.answers(action, *content, **attributes)
        return answer

    def do(self, action, *content, **attributes):
        answer = self.ask(action, *content, **attributes)
        assert answer.find("Error") is None, shape(answer)
        return answer

    def ids(self, action, *content, **attributes):
        return [one.get("id") for one in self.do(action, *content, **attributes) if one.tag != "Header"]

    def refusal(self, action, *content, **attributes):
        [error] = self.ask(action, *content, **attributes)
        return f"{error.get('code')} {error.get('description')}"


def operations(name, *content):
    return tag("CygNetEnterpriseOperations", tag(f"{name}Req", *map(Xml, content)), xmlns=EIE)


class Eie:
    def __init__(self, gateway, path="/eie/Plant/Pump/SCADA?key=Number", user="cirbus"):
        self.gateway, self.path, self.user = gateway, path, user

    def ask(self, name, *content, status=200):
        """The response's element, with `results` and `success` set on this client."""
        response = self.gateway.request("POST", self.path, self.user, data=operations(name, *content).encode())
        assert response.status_code == status, response.text
        [answer] = parsed(response.content, EIE)
        summary = answer[-1]
        assert (answer.tag, summary.tag) == (f"{name}Resp", "OperationResults")
        assert summary.get("exec_duration").startswith("PT") and summary.get("resp_timestamp").endswith("Z")
        self.results = [f"{one.get('type')} {one.get('code')} {one.text}" for one in summary]
        assert summary.get("success") == str(not any(one.startswith("ERROR") for one in self.results)).lower()
        answer.remove(summary)
        return answer

    def do(self, name, *content):
        answer = self.ask(name, *content)
        assert self.results == []
        return answer
