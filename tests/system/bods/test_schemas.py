"""Our XSDs, by plain xmllint and against the published ones."""
import subprocess

import pytest
from lxml import etree

from harness import schemas
from harness.bods import DIALECTS
from harness.model import Model
from harness.paths import EXAMPLES, ROOT, SCHEMAS
from harness.random_bods import RandomBods

INVALID_DOCUMENT = 3  # a schema that does not compile is 5


def xmllint(schema, document):
    return subprocess.run(
        ["xmllint", "--noout", "--nonet", "--schema", schema, document], capture_output=True, text=True
    )


def test_every_schema_compiles_on_its_own(tmp_path):
    (tmp_path / "other.xml").write_text("<other/>")
    files = [*(ROOT / "bod-schemas").rglob("*.xsd"), *(ROOT / "oagis").glob("*.xsd"), *SCHEMAS.glob("ws-cir*/*.xsd")]
    assert len(files) > 3 * 17
    for file in files:
        done = xmllint(file, tmp_path / "other.xml")
        assert done.returncode == INVALID_DOCUMENT and "warning" not in done.stderr, (file, done.stderr)


def test_each_example_is_valid_under_the_schema_of_its_name():
    for example in set(EXAMPLES.rglob("*.xml")) - set(EXAMPLES.glob("neighbours/*")):
        [schema] = (ROOT / "bod-schemas").rglob(etree.QName(etree.parse(example).getroot()).localname + ".xsd")
        assert xmllint(schema, example).returncode == 0, example


def damaged(document):
    """The document with each element in turn removed, doubled, or moved behind its neighbour."""
    for index in range(1, len(list(document.iter()))):
        for damage in "remove", "double", "move":
            copy = etree.fromstring(etree.tostring(document))
            element = list(copy.iter())[index]
            if damage == "remove":
                element.getparent().remove(element)
            elif damage == "double":
                element.addnext(etree.fromstring(etree.tostring(element)))
            elif element.getnext() is not None:
                element.getnext().addnext(element)
            yield copy


@pytest.mark.skipif(not schemas.REFERENCE, reason="CIR_REFERENCE_SCHEMAS is not set")
@pytest.mark.parametrize("dialect", DIALECTS)
def test_our_schemas_judge_requests_as_the_published_ones_do(dialect):
    requests, verdicts = RandomBods(1, Model()), set()
    makers = [
        requests.create,
        requests.link,
        requests.change,
        requests.merge,
        requests.cancel_registry,
        requests.cancel_category,
        requests.cancel_entries,
        requests.cancel_properties,
    ]
    if dialect != "ws-cir":  # whose published Get schemas cannot be made to compile
        makers += [requests.get_equivalents, requests.get_by_cirid]
    for make in makers * 3:
        document = etree.fromstring(make(dialect=dialect)[0].replace("oa:Get>", "oa:Process>"))
        name = etree.QName(document)
        for variant in damaged(document):
            verdict = schemas.published(name.namespace, name.localname).validate(variant)
            assert schemas.ours(name.namespace).validate(variant) == verdict, etree.tostring(variant)
            verdicts.add(verdict)
    assert verdicts == {True, False}
