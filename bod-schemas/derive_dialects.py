#!/usr/bin/python3
"""Lays out the schemas of all three dialects, deriving the two of 2015 from the rc4 files.

Usage: derive_dialects.py SOURCE_ROOT OUTPUT_DIRECTORY DEPFILE

The output has `oagis/`, `bod-schemas/` (rc4 and the extensions), `ws-cir/` and `ws-cir-bod/`.
"""
import re
import shutil
import sys
from pathlib import Path

RC4_NOUNS = "http://www.openoandm.org/xml/CIR/"
RC4_BODS = "http://www.openoandm.org/xml/CIR/BOD/"
WS_NOUNS = "http://www.openoandm.org/ws-cir/"
BOD_NAMESPACES = {"ws-cir": WS_NOUNS, "ws-cir-bod": WS_NOUNS + "bod/"}

# A Get BOD and its noun have one name, so in one namespace only one of them can be global.
GET_NOUNS = {
    "GetRegistry": "cir:RegistryQuery",
    "GetEquivalentEntries": "cir:EquivalenceQuery",
    "GetEntriesByCIRID": "cir:CIRIDQuery",
}
NOT_SCHEMAS = shutil.ignore_patterns("*.py", "*.build", "__*")


def as_of_2015(schema: str, bod_namespace: str) -> str:
    """Applies what the 2015 edition changed: namespaces, the entry's label, and strict CIRIDs."""
    schema = schema.replace(f'"{RC4_BODS}"', f'"{bod_namespace}"').replace(f'"{RC4_NOUNS}"', f'"{WS_NOUNS}"')
    schema = schema.replace('name="Tag" type="cct:CodeType"', 'name="Name" type="cct:TextType"')
    schema = re.sub(r'(name="(?:Old|New|Existing)CIRID") type="cct:IDType"', r'\1 type="cir:UUID"', schema)
    schema = re.sub(r' *<xs:element name="ISO15926ReferenceURI".*\n', "", schema)
    return re.sub(r", in the rc4 dialect\..*-->", ", derived from the rc4 dialect. -->", schema)


def in_one_namespace(schema: str) -> str:
    schema = schema.replace(f'<xs:import namespace="{WS_NOUNS}"', "<xs:include")
    for name, noun_type in GET_NOUNS.items():
        declaration = f'<xs:element name="{name}" type="{noun_type}"/>'
        schema = schema.replace(f"  {declaration}\n", "")
        schema = schema.replace(f'<xs:element ref="cir:{name}"/>', declaration)
    return schema


def lay_out(source: Path, output: Path) -> None:
    shutil.rmtree(output, ignore_errors=True)
    for folder in ("oagis", "bod-schemas"):
        shutil.copytree(source / folder, output / folder, ignore=NOT_SCHEMAS)
    for dialect, bod_namespace in BOD_NAMESPACES.items():
        (output / dialect).mkdir()
        for path in (source / "bod-schemas").glob("*.xsd"):
            schema = as_of_2015(path.read_text(encoding="utf-8"), bod_namespace)
            if bod_namespace == WS_NOUNS:
                schema = in_one_namespace(schema)
            (output / dialect / path.name).write_text(schema, encoding="utf-8")


def main(source: Path, output: Path, depfile: Path) -> None:
    lay_out(source, output)
    inputs = (path for folder in ("oagis", "bod-schemas") for path in (source / folder).rglob("*.xsd"))
    words = [str(path).replace(" ", "\\ ") for path in (output, *inputs)]
    depfile.write_text(f"{words[0]}: {' '.join(words[1:])}\n", encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:4]))
