"""Validation against our schemas and, where CIR_REFERENCE_SCHEMAS names them, the published ones."""
import copy
import functools
import os
from pathlib import Path

from lxml import etree

from .bods import EXTENSIONS, NAMESPACES, OA
from .paths import SCHEMAS

REFERENCE = Path(os.environ["CIR_REFERENCE_SCHEMAS"]) if os.environ.get("CIR_REFERENCE_SCHEMAS") else None
DIALECT_OF = {bods: dialect for dialect, (bods, _) in NAMESPACES.items()}
XS = "{http://www.w3.org/2001/XMLSchema}"


@functools.cache
def ours(namespace):
    path = {OA: "oagis/ConfirmBOD.xsd", EXTENSIONS: "bod-schemas/extensions/all.xsd"}.get(namespace)
    return etree.XMLSchema(
        file=str(SCHEMAS / (path or f"{DIALECT_OF[namespace].replace('rc4', 'bod-schemas')}/all.xsd"))
    )


def mended(path, dialect):
    """The schemas of 2015 import their own namespace, so they compile only after one of two repairs."""
    text = path.read_bytes()
    bods, nouns = NAMESPACES[dialect]
    for attribute in ("targetNamespace", "xmlns:bod"):
        text = text.replace(f'{attribute}="{nouns}"'.encode(), f'{attribute}="{bods}"'.encode())
    schema = etree.fromstring(text, base_url=str(path))
    for element in schema.findall(f"{XS}import[@namespace='{bods}']"):
        element.tag = f"{XS}include"
        del element.attrib["namespace"]
    return etree.XMLSchema(schema)


@functools.cache
def published(namespace, name):
    if namespace == OA:
        return etree.XMLSchema(file=str(REFERENCE / "cir-rc4/4-BOD/OAGIS/ConfirmBOD.xsd"))
    file = name.replace("EntriesByCIRID", "EquivalentEntriesByCIRID") + ".xsd"
    if DIALECT_OF[namespace] == "rc4":
        return etree.XMLSchema(file=str(REFERENCE / "cir-rc4/4-BOD" / file))
    return mended(REFERENCE / "ws-cir-1.0/bod" / file, DIALECT_OF[namespace])


def check(document):
    name = etree.QName(document)
    ours(name.namespace).assertValid(document)
    results = document.findall(f"{{{OA}}}ApplicationArea/{{{OA}}}UserArea/*")
    for result in results:
        ours(EXTENSIONS).assertValid(copy.deepcopy(result))
    if REFERENCE and name.namespace != EXTENSIONS:
        if results:  # the published UserArea takes only what it has a schema for
            document = copy.deepcopy(document)
            document.find(f"{{{OA}}}ApplicationArea/{{{OA}}}UserArea").clear()
        published(name.namespace, name.localname).assertValid(document)
