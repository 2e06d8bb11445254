"""A reply BOD, checked against the schemas and read into plain values."""
from lxml import etree

from . import schemas


def local(element):
    return etree.QName(element).localname


def text_of(element, name):
    child = element.find(f"{{*}}{name}")
    return None if child is None else child.text or ""


def texts_of(element, name):
    return [child.text or "" for child in element.findall(f"{{*}}{name}")]


def read_property(element):
    values = [
        (text_of(value, "Key"), text_of(value, "Value"), text_of(value, "UnitOfMeasure"))
        for value in element.findall("{*}PropertyValue")
    ]
    return text_of(element, "ID"), values, text_of(element, "DataType")


def read_entry(element):
    name = text_of(element, "Tag")
    return {
        "cirid": text_of(element, "CIRID"),
        "owner": text_of(element, "SourceOwnerID"),
        "name": text_of(element, "Name") if name is None else name,
        "descriptions": texts_of(element, "Description"),
        "inactive": {"true": True, "false": False, None: None}[text_of(element, "Inactive")],
        "properties": [read_property(child) for child in element.findall("{*}Property")],
    }


class Reply:
    def __init__(self, body, properties=None):
        self.body, self.properties = body, properties
        self.headers = (properties and properties.headers) or {}
        self.outcome = self.headers.get("cir-outcome")
        self.position = self.headers.get("cir-position")
        self.xml = self.parse(body)
        self.name, self.namespace = local(self.xml), etree.QName(self.xml).namespace
        schemas.check(self.xml)

    @staticmethod
    def parse(body):
        return etree.fromstring(body, etree.XMLParser(huge_tree=True))

    def find(self, path):
        return self.xml.find(".//" + "/".join(f"{{*}}{step}" for step in path.split("/")))

    def text(self, path):
        element = self.find(path)
        return None if element is None else element.text or ""

    @property
    def action(self):
        return self.find("ResponseExpression").get("actionCode")

    @property
    def result(self):
        return dict(self.find("UserArea/Result").attrib)

    @property
    def faults(self):
        """Each as its name less "Fault", then the parts of its identifier."""
        elements = [child for child in self.xml.find("{*}DataArea") if local(child).endswith("Fault")]
        return [
            (
                local(fault)[:-5],
                *(part.text for child in fault if local(child).endswith("Identifier") for part in child),
            )
            for fault in elements
        ]

    @property
    def errors(self):
        return [
            (text_of(error, "ReasonCode"), text_of(error, "Description"))
            for error in self.xml.iter("{*}ErrorProcessMessage")
        ]

    @property
    def reasons(self):
        return [reason for reason, _ in self.errors]

    @property
    def objects(self):
        """Every registry, category and entry in document order: its key, and its descriptions or its fields."""
        found = []
        for registry in self.xml.iterfind("{*}DataArea/*/{*}Registry"):
            found.append(((text_of(registry, "ID"),), texts_of(registry, "Description")))
            for category in registry.findall("{*}Category"):
                home = (text_of(registry, "ID"), text_of(category, "ID"), text_of(category, "CategorySourceID"))
                found.append((home, texts_of(category, "Description")))
                found += [
                    ((*home, text_of(entry, "IDInSource"), text_of(entry, "SourceID")), read_entry(entry))
                    for entry in category.findall("{*}Entry")
                ]
        return found

    @property
    def entries(self):
        return {key: fields for key, fields in self.objects if len(key) == 5}

    @property
    def ids(self):
        assert self.name.startswith("Show"), self.errors
        return [key[3] for key, _ in self.objects if len(key) == 5]

    def each(self, name):
        """The attributes of every extension element of that name."""
        return [dict(element.attrib) for element in self.xml.iter(f"{{urn:cirbus:1}}{name}")]
