"""The registry's rules once more, one object at a time, to compare the real thing with.

A registry is a dict from keys to values: descriptions for a registry's or a category's key, and fields, as
replies.read_entry gives them, for an entry's. A command is applied to a copy, which is kept if it has no faults.
"""
import copy
import itertools
import re

BLANK = {"cirid": None, "owner": None, "name": None, "descriptions": [], "inactive": None, "properties": []}


def matches(pattern, text):
    if pattern is None or text is None:
        return pattern is None
    pieces = re.findall(r"\\.|.", pattern, re.DOTALL)
    return (
        re.fullmatch("".join(piece if piece in ".*+?" else re.escape(piece[-1]) for piece in pieces), text) is not None
    )


def in_order(objects):
    return sorted(objects, key=lambda item: [part.encode() for part in item[0]])


def property_ids(fields):
    return [name for name, _, _ in fields["properties"]]


def repeated(names):
    return [name for index, name in enumerate(names) if name in names[:index]]


class Model:
    def __init__(self):
        self.objects = {}
        self.numbers = itertools.count()

    def run(self, service, *arguments):
        """Returns the set of faults."""
        before, self.faults = copy.deepcopy(self.objects), set()
        getattr(self, service)(*arguments)
        if self.faults:
            self.objects = before
        return self.faults

    def new_cirid(self):
        """Stands for one that the real registry chooses."""
        return f"new {next(self.numbers)}"

    def adopt_cirids(self, real_entries):
        """Replaces the stand-ins by the real registry's choices, which must be new and distinct."""
        in_use = {fields["cirid"] for fields in self.entries().values()}
        chosen = {}
        for key, fields in self.entries().items():
            if (fields["cirid"] or "").startswith("new "):
                fields["cirid"] = chosen.setdefault(fields["cirid"], real_entries[key]["cirid"])
        assert len(set(chosen.values()) - in_use - {None}) == len(chosen)

    def entries(self):
        return {key: fields for key, fields in self.objects.items() if len(key) == 5}

    def require(self, key):
        """Whether the object exists. If not, the highest missing level is the fault."""
        for length, fault in (1, "RegistryNotFound"), (3, "CategoryNotFound"), (5, "EntryNotFound"):
            if len(key) >= length and key[:length] not in self.objects:
                self.faults.add((fault, *key[:length]))
                return False
        if len(key) == 6 and key[5] not in property_ids(self.objects[key[:5]]):
            self.faults.add(("PropertyNotFound", *key))
            return False
        return True

    def create_registry(self, mentions, create_cirid):
        """`mentions` are (key, value) pairs in document order."""
        for key, given in copy.deepcopy(mentions):
            if len(key) < 5:
                self.objects.setdefault(key, given)
                continue
            if key in self.objects:
                self.faults.add(("DuplicateEntry", *key))
                given["properties"] += self.objects[key]["properties"]
            self.faults |= {("DuplicateProperty", *key, name) for name in repeated(property_ids(given))}
            self.objects[key] = {**given, "cirid": given["cirid"] or (self.new_cirid() if create_cirid else None)}

    def create_equivalents(self, items):
        for existing, key, given in copy.deepcopy(items):
            if not self.require(key[:3]):
                continue
            faults = {("DuplicateProperty", *key, name) for name in repeated(property_ids(given))}
            faults |= {("DuplicateEntry", *key)} if key in self.objects else set()
            self.faults |= faults
            if self.require(existing) and not faults:
                shared = self.objects[existing]["cirid"] or given["cirid"] or self.new_cirid()
                self.objects[existing]["cirid"] = shared
                self.objects[key] = {**given, "cirid": shared}

    def update_registry(self, mentions):
        for key, given in copy.deepcopy(mentions):
            if not self.require(key):
                continue
            if len(key) == 5:
                held = self.objects[key]
                changes = {named[0]: named for named in given["properties"] if self.require((*key, named[0]))}
                given["properties"] = [changes.get(old[0], old) for old in held["properties"]]
                given["cirid"] = given["cirid"] or held["cirid"]
            self.objects[key] = given

    def update_cirid(self, old, new):
        for fields in self.entries().values():
            if fields["cirid"] in old:
                fields["cirid"] = new

    def delete(self, keys):
        for key in [key for key in keys if self.require(key)]:
            if len(key) == 6:
                fields = self.objects[key[:5]]
                fields["properties"] = [held for held in fields["properties"] if held[0] != key[5]]
            else:
                self.objects = {held: value for held, value in self.objects.items() if held[: len(key)] != key}

    def with_containers(self, keys):
        wanted = {key[:length] for key in keys for length in (1, 3, 5)}
        return in_order((key, value) for key, value in self.objects.items() if key in wanted)

    def passes(self, key, conditions):
        """`conditions` are the arguments of bods.where."""
        names = ("registry", "category", "category_source", "id", "source")
        if not all(matches(conditions.get(name), part) for name, part in zip(names, key)):
            return False
        if len(key) < 5:
            return set(conditions) <= set(names[: len(key)])
        fields = self.objects[key]
        has_property = not {"property", "data_type"} & set(conditions) or any(
            matches(conditions.get("property"), name) and matches(conditions.get("data_type"), data_type)
            for name, _, data_type in fields["properties"]
        )
        return (
            has_property
            and conditions.get("inactive") in (None, bool(fields["inactive"]))
            and all(matches(conditions.get(name), fields[name]) for name in ("cirid", "owner", "name"))
        )

    def get_registry(self, filters):
        return self.with_containers(
            key for key in self.objects if any(self.passes(key, one) for one in filters or [{}])
        )

    def sharing(self, cirids, targets):
        return [
            key
            for key, fields in self.entries().items()
            if fields["cirid"]
            and fields["cirid"] in cirids
            and (not targets or any(matches(target, key[4]) for target in targets))
        ]

    def get_equivalents(self, keys, targets):
        named = [key for key in keys if key in self.objects]
        return self.with_containers(named + self.sharing({self.objects[key]["cirid"] for key in named}, targets))

    def get_by_cirid(self, cirid, targets):
        return self.with_containers(self.sharing({cirid}, targets))
