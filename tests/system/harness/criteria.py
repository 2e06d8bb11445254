"""Random GetEntries conditions, each as XML and as a function that decides it on the model."""
import datetime
import decimal
import operator
import re

from . import bods
from .model import matches

KEY_FIELDS = ["RegistryID", "CategoryID", "CategorySourceID", "IDInSource", "SourceID"]
FIELDS = {"CIRID": "cirid", "SourceOwnerID": "owner", "Name": "name"}
OPERATORS = {
    "equal": operator.eq,
    "notEqual": operator.ne,
    "less": operator.lt,
    "atMost": operator.le,
    "greater": operator.gt,
    "atLeast": operator.ge,
}


def converted(text, comparison):
    if comparison == "number":
        return decimal.Decimal(text) if re.fullmatch(r"-?[0-9.]+(e[0-9]+)?", text) else None
    if comparison == "time":
        time = datetime.datetime.fromisoformat(text) if re.match(r"\d{4}-", text) else None
        return time and (time if time.tzinfo else time.replace(tzinfo=datetime.timezone.utc))
    return text.encode()


def values_of(key, fields, operand):
    if "property" in operand:
        named = [held for held in fields["properties"] if held[0] == operand["property"]]
        part = ["key", "value", "unit", "dataType"].index(operand.get("part", "value"))
        texts = [value[part] for _, values, _ in named for value in values] if part < 3 else [held[2] for held in named]
    else:
        scalars = {
            **dict(zip(KEY_FIELDS, key)),
            **{name: fields[ours] for name, ours in FIELDS.items()},
            "Inactive": str(bool(fields["inactive"])).lower(),
        }
        texts = fields["descriptions"] if operand["field"] == "Description" else [scalars[operand["field"]]]
    values = (converted(text, operand.get("as")) for text in texts if text is not None)
    return [value for value in values if value is not None]


class RandomCriteria:
    def __init__(self, requests):
        self.requests, self.random = requests, requests.random

    def operand(self):
        if self.random.random() < 0.5:
            operand = {"field": self.random.choice([*KEY_FIELDS, *FIELDS, "Inactive", "Description", "Description"])}
        else:
            operand = {
                "property": self.requests.name(),
                **self.random.choice([{}, {}, {}, {"part": "key"}, {"part": "unit"}, {"part": "dataType"}]),
            }
        if operand.get("field") == "Description" or list(operand) == ["property"]:
            operand |= self.random.choice([{}, {"as": "number"}, {"as": "time"}])
        return operand

    def value(self, operand):
        choices = {
            "number": ["7.0", "-1500", "10"],
            "time": ["2026-01-31T00:00:00Z", "2026-01-31T23:30:00Z", "2026-02-01"],
        }
        by_field = {"CIRID": [self.requests.cirid()], "Inactive": ["true", "false"]}
        return self.random.choice(
            choices.get(operand.get("as"))
            or by_field.get(operand.get("field"))
            or [self.requests.name(), self.requests.name(3), "55"]
        )

    def test(self):
        operand, kind = self.operand(), self.random.choice([*OPERATORS, "equal", "like", "like", "present"])
        if kind == "present":
            if list(operand) == ["property"]:
                return bods.test(is_=kind, **operand), lambda _, fields: operand["property"] in [
                    held[0] for held in fields["properties"]
                ]
            return bods.test(is_=kind, **operand), lambda *entry: bool(values_of(*entry, operand))
        if kind == "like":
            operand.pop("as", None)
            pattern = self.requests.pattern(self.value(operand))
            return bods.test(is_=kind, value=pattern, **operand), lambda *entry: any(
                matches(pattern, held.decode()) for held in values_of(*entry, operand)
            )
        value = self.value(operand)
        wanted = converted(value, operand.get("as"))
        return bods.test(is_=kind, value=value, **operand), lambda *entry: any(
            OPERATORS[kind](held, wanted) for held in values_of(*entry, operand)
        )

    def criterion(self, depth=3):
        if depth == 0 or self.random.random() < 0.45:
            return self.test()
        name, combine = self.random.choice(
            [("And", all), ("Or", any), ("Or", any), ("Not", lambda results: not all(results))]
        )
        children = self.requests.some(lambda: self.criterion(depth - 1), 0 if self.random.random() < 0.1 else 1)
        return bods.tag(name, *(xml for xml, _ in children)), lambda *entry: combine(
            decide(*entry) for _, decide in children
        )
