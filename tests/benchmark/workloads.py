"""The benchmark's BODs. The usual entry has a name, an owner, a description, a power and a parent: some 500 bytes."""
from harness import bods
from harness.bods import Xml

SOURCES = "ERP", "DCS", "Historian"


def id_of(number):
    """Scattered, as real identifiers are over an index."""
    return f"{number * 2654435761 % 2**32:010}"


def entry(number, source="ERP", cirid=None, power=45, parent=None):
    parent = id_of(number // 20 if parent is None else parent)
    return Xml(
        f"<Entry><IDInSource>{id_of(number)}</IDInSource><SourceID>{source}</SourceID>"
        f"{f'<CIRID>{cirid}</CIRID>' if cirid else ''}"
        f"<SourceOwnerID>Maintenance</SourceOwnerID><Tag>P-{id_of(number)}</Tag>"
        f"<Description>Centrifugal feed pump number {number} of the crude unit</Description>"
        f"<Property><ID>Power</ID><PropertyValue><Value>{power}</Value></PropertyValue>"
        "<DataType>decimal</DataType></Property>"
        f"<Property><ID>ParentEntityID</ID><PropertyValue><Value>{parent}</Value></PropertyValue></Property></Entry>"
    )


def key(number, source="ERP"):
    return bods.key(id_of(number), source)


def create(numbers, **more):
    return bods.create(*(entry(number, **more) for number in numbers), create_cirid=True)


def trios(numbers):
    return bods.create(*(entry(number, source, bods.cirid(number)) for number in numbers for source in SOURCES))


def equivalents(number):
    return bods.get_equivalents(key(number), verb="Process")


def change(numbers):
    return bods.change(*(entry(number, power=55) for number in numbers))


def add_equivalents(numbers):
    return bods.process_equivalents(
        *(bods.equivalent(id_of(number), "ERP", entry(number, "DCS")) for number in numbers)
    )


def chain(numbers):
    return bods.process_equivalents(*(bods.equivalent(id_of(number - 1), "ERP", entry(number)) for number in numbers))


def links(numbers):
    """Each Link has one entry that exists and one that does not."""
    return bods.process_links(*([key(number), key(number, "Historian")] for number in numbers))


def chained_links(numbers):
    return bods.process_links(*([key(number - 1, "DCS"), key(number, "DCS")] for number in numbers))


def cancel(numbers):
    return bods.cancel_entries(*map(key, numbers))


def in_bulk(make, count, size=10_000, first=0):
    return (make(range(start, start + size)) for start in range(first, first + count, size))
