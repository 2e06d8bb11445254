"""Seeded random requests, each as a BOD and as the model's arguments."""
import random
import re

from . import bods
from .model import Model

NAMES = ["P&ID <1>", "a|b", "O'x\"{,}", "c\\d", "NULL", "泵1", "P-101", "a.b", "(x)*"]
CIRIDS = [bods.cirid(number) for number in range(5)]


def entry_xml(key, fields):
    properties = [
        bods.prop(name, *(bods.value(text, part, unit) for part, text, unit in values), data_type=data_type)
        for name, values, data_type in fields["properties"]
    ]
    return bods.entry(*key[3:], *properties, **{name: given for name, given in fields.items() if name != "properties"})


def tree_xml(mentions):
    """Nests (key, value) pairs that are in document order."""
    registries = []
    for key, given in mentions:
        if len(key) == 1:
            registries.append((key, given, []))
        elif len(key) == 3:
            registries[-1][2].append((key, given, []))
        else:
            registries[-1][2][-1][2].append(entry_xml(key, given))
    return [
        bods.registry(
            *(
                bods.category(*entries, id=home[1], source=home[2], descriptions=texts)
                for home, texts, entries in categories
            ),
            id=key[0],
            descriptions=descriptions
        )
        for key, descriptions, categories in registries
    ]


class RandomBods:
    """Mostly names what the model holds, so that most commands succeed."""

    def __init__(self, seed, model):
        self.random, self.model, self.deck = random.Random(seed), model, []

    def some(self, make, least=0, most=3):
        return [make() for _ in range(self.random.randint(least, most))]

    def name(self, among=len(NAMES)):
        return self.random.choice(NAMES[:among])

    def maybe(self, value, chance=0.5):
        return value if self.random.random() < chance else None

    def text(self):
        return self.random.choice(
            ["", " ", "two\nlines\r", "7", "-1.5e3", "55", "2026-01-31", "2026-02-01T00:30:00+01:00", *NAMES]
        )

    def key(self, length, under=(), held=0.93):
        known = [key for key in self.model.objects if len(key) == length and key[: len(under)] == under]
        if known and self.random.random() < held:
            return self.random.choice(known)
        return (*under, *(self.name(among) for among in (3, 2, 2, 9, 3)[len(under) : length]))

    def property_name(self, key, held=0.93):
        known = [name for name, _, _ in self.model.objects.get(key, {}).get("properties", [])]
        return self.random.choice(known) if known and self.random.random() < held else self.name()

    def fields(self, property_names):
        def value():
            return self.maybe(self.name()), self.text(), self.maybe(self.name())

        return {
            "cirid": self.maybe(self.random.choice(CIRIDS), 0.4),
            "owner": self.maybe(self.name()),
            "name": self.maybe(self.name()),
            "descriptions": self.some(self.text, 0, 2),
            "inactive": self.random.choice([None, True, False]),
            "properties": [(name, self.some(value, 0, 2), self.maybe(self.name())) for name in property_names],
        }

    def new_fields(self):
        names = self.random.sample(NAMES, self.random.randint(0, 3))
        return self.fields(names + (self.maybe(names[:1], 0.04) or []))

    def changed_fields(self, key):
        has_some = self.model.objects.get(key, {}).get("properties")
        return self.fields(self.some(lambda: self.property_name(key)) if has_some or self.maybe(True, 0.1) else [])

    def mentions(self, held_containers, held_entries, fields):
        found = []
        for registry in self.some(lambda: self.key(1, held=held_containers), 1, 2):
            found.append((registry, self.some(self.text, 0, 1)))
            for home in self.some(lambda: self.key(3, registry, held_containers), 0, 2):
                found.append((home, self.some(self.text, 0, 1)))
                found += [(key, fields(key)) for key in self.some(lambda: self.key(5, home, held_entries), 0, 2)]
        return found

    def pattern(self, text=None):
        literal = [re.sub(r"([.*+?\\])", r"\\\1", character) for character in text or self.name()]
        cut = self.random.randrange(len(literal))
        return "".join(
            self.random.choice(
                [
                    literal,
                    literal,
                    [*literal[:cut], ".*"],
                    [".+", *literal[cut:]],
                    [*literal[: cut + 1], self.random.choice("*+?"), *literal[cut + 1 :]],
                ]
            )
        )

    def conditions(self):
        key = self.key(5)
        choices = {
            **dict(zip(("registry", "category", "category_source", "id", "source"), map(self.pattern, key))),
            **{name: self.pattern() for name in ("owner", "name", "property", "data_type")},
            "cirid": self.pattern(self.cirid()),
            "inactive": self.random.choice([True, False]),
        }
        return dict(self.random.sample(sorted(choices.items()), self.random.randint(0, 3)))

    def cirid(self):
        return self.model.objects.get(self.key(5), {}).get("cirid") or self.random.choice(CIRIDS)

    def create(self, **more):
        mentions, flag = self.mentions(0.6, 0.03, lambda _: self.new_fields()), self.random.random() < 0.5
        return bods.process_registry(*tree_xml(mentions), create_cirid=flag, **more), "create_registry", mentions, flag

    def link(self, **more):
        items = []
        for _ in range(self.random.randint(1, 3)):
            existing = (items and self.maybe(items[-1][1])) or self.key(5)
            items.append((existing, self.key(5, existing[:3], 0.03), self.new_fields()))
        xml = [bods.equivalent(*existing[3:], entry_xml(key, fields), key[:3]) for existing, key, fields in items]
        return bods.process_equivalents(*xml, **more), "create_equivalents", items

    def change(self, **more):
        mentions = self.mentions(0.97, 0.97, self.changed_fields)
        return bods.change_registry(*tree_xml(mentions), **more), "update_registry", mentions

    def merge(self, **more):
        old, new = self.some(self.cirid, 1, 2), self.cirid()
        return bods.change_cirid(old, new, **more), "update_cirid", old, new

    def cancel_registry(self, **more):
        key = self.key(1, held=0.5)
        return bods.cancel_registry(*key, **more), "delete", [key]

    def cancel_category(self, **more):
        key = self.key(3, held=0.5)
        return bods.cancel_category(key, **more), "delete", [key]

    def cancel_entries(self, **more):
        keys = self.some(lambda: self.key(5), 1)
        return bods.cancel_entries(*keys, **more), "delete", keys

    def cancel_properties(self, **more):
        keys = [(*key, self.property_name(key)) for key in self.some(lambda: self.key(5), 1, 2)]
        return bods.cancel_properties(*keys, **more), "delete", keys

    def get_registry(self, **more):
        filters = self.some(self.conditions)
        return bods.get_registry(*(bods.where(**one) for one in filters), **more), "get_registry", filters

    def get_equivalents(self, **more):
        keys, targets = self.some(lambda: self.key(5), 1), self.some(self.pattern, 0, 2)
        return bods.get_equivalents(*keys, targets=targets, **more), "get_equivalents", keys, targets

    def get_by_cirid(self, **more):
        cirid, targets = self.cirid(), self.some(self.pattern, 0, 2)
        return bods.get_by_cirid(cirid, targets, **more), "get_by_cirid", cirid, targets

    def command(self, **more):
        """Dealt from a shuffled deck, so that every kind turns up."""
        if not self.deck:
            self.deck = [self.create] * 24 + [self.link, self.change] * 12 + [self.cancel_properties] * 6
            self.deck += [self.merge, self.cancel_entries] * 4 + [self.cancel_category] * 2 + [self.cancel_registry]
            self.random.shuffle(self.deck)
        return self.deck.pop()(dialect=self.random.choice(bods.DIALECTS), **more)

    def query(self, **more):
        make = self.random.choice([self.get_registry, self.get_registry, self.get_equivalents, self.get_by_cirid])
        return make(dialect=self.random.choice(bods.DIALECTS), **more)


def random_commands(seed, count):
    model = Model()
    requests, commands = RandomBods(seed, model), []
    for _ in range(count):
        bod, *call = requests.command(options=None)
        model.run(*call)
        commands.append(bod)
        if requests.random.random() < 0.1:
            commands.append(requests.random.choice(commands))
        for fields in model.entries().values():
            fields["cirid"] = None if (fields["cirid"] or "").startswith("new") else fields["cirid"]
    return commands
