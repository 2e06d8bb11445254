"""Request BODs, written as text. Arguments that are plain strings are escaped; Xml is not."""
import uuid
from xml.sax.saxutils import escape, quoteattr

OA = "http://www.openapplications.org/oagis/9"
EXTENSIONS = "urn:cirbus:1"
NAMESPACES = {
    "rc4": ("http://www.openoandm.org/xml/CIR/BOD/", "http://www.openoandm.org/xml/CIR/"),
    "ws-cir": ("http://www.openoandm.org/ws-cir/", "http://www.openoandm.org/ws-cir/"),
    "ws-cir-bod": ("http://www.openoandm.org/ws-cir/bod/", "http://www.openoandm.org/ws-cir/"),
}
DIALECTS = list(NAMESPACES)
HOME = ("Plant", "Equipment", "Site")


class Xml(str):
    pass


class Attributed(str):
    """A value whose element carries attributes."""

    def __new__(cls, text, **attributes):
        value = super().__new__(cls, text)
        value.attributes = attributes
        return value


def tag(element, /, *content, **attributes):
    """An element; nothing at all if its one value is None."""
    if content == (None,):
        return Xml("")
    for part in content:
        attributes |= getattr(part, "attributes", {})
    written = "".join(f" {key}={quoteattr(str(value))}" for key, value in attributes.items() if value is not None)
    inner = "".join(part if isinstance(part, Xml) else escape(str(part), {"\r": "&#13;"}) for part in content)
    return Xml(f"<{element}{written}>{inner}</{element}>")


def tags(name, values):
    return Xml("".join(tag(name, value) for value in values))


def flag(value):
    return value if value is None or isinstance(value, str) else str(value).lower()


def value(text, key=None, unit=None):
    return tag("PropertyValue", tag("Key", key), tag("Value", text), tag("UnitOfMeasure", unit))


def prop(id, *values, data_type=None):
    values = [item if isinstance(item, Xml) else value(item) for item in values]
    return tag("Property", tag("ID", id), *values, tag("DataType", data_type))


def entry(id, source="ERP", *properties, cirid=None, owner=None, name=None, descriptions=(), inactive=None):
    return tag(
        "Entry",
        tag("IDInSource", id),
        tag("SourceID", source),
        tag("CIRID", cirid),
        tag("SourceOwnerID", owner),
        tag("Tag", name),
        tags("Description", descriptions),
        tag("Inactive", flag(inactive)),
        *properties,
    )


def category(*entries, id=HOME[1], source=HOME[2], descriptions=(), uri=None):
    return tag(
        "Category",
        tag("ID", id),
        tag("CategorySourceID", source),
        tags("Description", descriptions),
        tag("ISO15926ReferenceURI", uri),
        *entries,
    )


def registry(*categories, id=HOME[0], descriptions=()):
    return tag("Registry", tag("ID", id), tags("Description", descriptions), *categories)


def key(id, source="ERP", home=HOME):
    return (*home, id, source)


def key_parts(parts):
    names = ("RegistryID", "CategoryID", "CategorySourceID", "EntryIDInSource", "EntrySourceID", "PropertyID")
    return [tag(name, part) for name, part in zip(names, parts)]


def equivalent(id, source, new_entry, home=HOME):
    return tag(
        "EquivalentEntry", tag("ExistingIDInSource", id), tag("ExistingSourceID", source), *key_parts(home), new_entry
    )


def where(
    registry=None,
    category=None,
    category_source=None,
    id=None,
    source=None,
    cirid=None,
    owner=None,
    name=None,
    inactive=None,
    property=None,
    data_type=None,
):
    def group(element, *children):
        return tag(element, *children) if any(children) else Xml("")

    return tag(
        "Filter",
        group("RegistryFilter", tag("ID", registry)),
        group("CategoryFilter", tag("ID", category), tag("CategorySourceID", category_source)),
        group(
            "EntryFilter",
            tag("IDInSource", id),
            tag("SourceID", source),
            tag("CIRID", cirid),
            tag("SourceOwnerID", owner),
            tag("Tag", name),
            tag("Inactive", flag(inactive)),
        ),
        group("PropertyFilter", tag("ID", property), tag("DataType", data_type)),
    )


def bod(
    root,
    verb,
    noun,
    content,
    dialect="rc4",
    code=None,
    confirm=None,
    sender="Tester",
    bod_id="",
    options=None,
    header=None,
    extension=False,
    noun_attributes=None,
):
    """With bod_id="" it gets a new one, and with None it has none. `header` replaces the ApplicationArea's content."""
    bods, nouns = (EXTENSIONS, EXTENSIONS) if extension else NAMESPACES[dialect]
    if options is not None:
        options = tag("Options", xmlns=EXTENSIONS, **{name: flag(given) for name, given in options.items()})
    if header is None:
        header = (
            tag("oa:Sender", tag("oa:LogicalID", sender), tag("oa:ConfirmationCode", confirm))
            + tag("oa:CreationDateTime", "2026-03-02T08:00:00Z")
            + tag("oa:BODID", uuid.uuid4() if bod_id == "" else bod_id)
            + tag("oa:UserArea", options)
        )
    if not isinstance(verb, Xml):
        verb = tag(f"oa:{verb}", **{"acknowledgeCode" if verb == "Process" else "responseCode": code})
    data = tag(noun, *content, xmlns=nouns, **(noun_attributes or {}))
    if dialect != "rc4":
        data = data.replace("<Tag", "<Name").replace("</Tag>", "</Name>")
    return (
        f'<{root} xmlns="{bods}" xmlns:oa="{OA}" releaseID="1.0">\n'
        f"<oa:ApplicationArea>{header}</oa:ApplicationArea>\n<DataArea>{verb}\n{data}</DataArea></{root}>"
    )


def process_registry(*registries, create_cirid=False, **more):
    return bod(
        "ProcessRegistry", "Process", "CreateRegistry", [*registries, tag("CreateCIRID", flag(create_cirid))], **more
    )


def create(*entries, **more):
    """Entries in the usual category."""
    return process_registry(registry(category(*entries)), **more)


def process_equivalents(*items, **more):
    return bod("ProcessEquivalentEntries", "Process", "CreateEquivalentEntries", items, **more)


def change_registry(*registries, **more):
    return bod("ChangeRegistry", "Change", "UpdateRegistry", registries, **more)


def change(*entries, **more):
    return change_registry(registry(category(*entries)), **more)


def change_cirid(old, new, code="Always", **more):
    return bod(
        "ChangeEntryCIRID",
        "Change",
        "UpdateEntryCIRID",
        [tags("OldCIRID", old), tag("NewCIRID", new)],
        code=code,
        **more,
    )


def cancel_registry(id=HOME[0], confirm="Always", **more):
    return bod("CancelRegistry", "Cancel", "DeleteRegistry", key_parts([id]), confirm=confirm, **more)


def cancel_category(home=HOME, confirm="Always", **more):
    return bod("CancelCategory", "Cancel", "DeleteCategory", key_parts(home), confirm=confirm, **more)


def cancel_entries(*keys, confirm="Always", **more):
    content = [tag("EntryIdentifier", *key_parts(parts)) for parts in keys]
    return bod("CancelEntries", "Cancel", "DeleteEntries", content, confirm=confirm, **more)


def cancel_properties(*keys, confirm="Always", **more):
    content = [tag("PropertyIdentifier", *key_parts(parts)) for parts in keys]
    return bod("CancelProperties", "Cancel", "DeleteProperties", content, confirm=confirm, **more)


def get_registry(*filters, verb="Get", **more):
    return bod("GetRegistry", verb, "GetRegistry", filters, **more)


def get_equivalents(*keys, targets=(), verb="Get", **more):
    content = [*(tag("EntryIdentifier", *key_parts(parts)) for parts in keys), tags("TargetSourceID", targets)]
    return bod("GetEquivalentEntries", verb, "GetEquivalentEntries", content, **more)


def get_by_cirid(cirid, targets=(), **more):
    return bod(
        "GetEntriesByCIRID",
        "Get",
        "GetEntriesByCIRID",
        [tag("ExistingCIRID", cirid), tags("TargetSourceID", targets)],
        **more,
    )


def cirid(number):
    return f"abcdef00-0000-4000-8000-{number:012}"


def extension(root, verb, noun, *content, attributes=None, **more):
    given = {name: flag(item) if isinstance(item, bool) else item for name, item in (attributes or {}).items()}
    return bod(root, verb, noun, content, extension=True, noun_attributes=given, **more)


def get_history(options=None, **attributes):
    return extension("GetHistory", "Get", "HistoryQuery", attributes=attributes, options=options)


def test(**attributes):
    return tag("Test", **{name.rstrip("_"): given for name, given in attributes.items()})


test.__test__ = False  # not one for pytest


def get_entries(*criteria, more=(), options=None, **attributes):
    return extension(
        "GetEntries", "Get", "EntryQuery", tag("Where", *criteria), *more, attributes=attributes, options=options
    )


def get_hierarchy(find, *steps, options=None, **attributes):
    attributes = {"find": find, "registry": HOME[0], "source": "ERP", **attributes}
    return extension(
        "GetHierarchy", "Get", "HierarchyQuery", tags("Step", steps), attributes=attributes, options=options
    )


def member(element, parts):
    return tag(element, **dict(zip(("registry", "category", "categorySource", "id", "source"), parts)))


def process_links(*groups, merge=None, **more):
    links = [tag("Link", *(member("Member", parts) for parts in group)) for group in groups]
    return extension("ProcessLinks", "Process", "UpdateLinks", *links, attributes={"merge": merge}, **more)


def unlink(*keys, **more):
    return extension("ProcessLinks", "Process", "UpdateLinks", *(member("Unlink", parts) for parts in keys), **more)


def undo(*ranges, **more):
    """Each range is a position, or a pair of them."""
    pairs = [item if isinstance(item, tuple) else (item, None) for item in ranges]
    commands = [tag("Commands", **{"from": first, "to": last}) for first, last in pairs]
    return extension("ProcessUndo", "Process", "Undo", *commands, **more)
