"""What the questions that use the index must answer, worked out from a plain listing of the entries."""
import collections
import decimal
import re
import unicodedata

NUMBER = re.compile(r"\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?\s*", re.ASCII)


def folded(text):
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return re.sub("([\u3400-\u9fff])", r" \1 ", plain.replace("ß", "ss").replace("ø", "o").replace("Ø", "O"))


def words(text):
    return [word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", folded(text).lower())]


def stand_in(wanted, held, last_is_whole):
    runs = (held[start : start + len(wanted)] for start in range(len(held) - len(wanted) + 1))
    return any(
        run[:-1] == wanted[:-1] and (run[-1] == wanted[-1] if last_is_whole else run[-1].startswith(wanted[-1]))
        for run in runs
    )


def rank(text, identifier, fields):
    """By the table in docs/engineers/search.md; None if the entry does not answer."""
    wanted, labels = words(text), [identifier, fields["name"] or ""]
    parts = [re.sub("([a-z])([A-Z])", r"\1 \2", folded(label)) for label in labels]
    anywhere = words(" ".join([*labels, *parts, *fields["descriptions"]]))
    tests = [
        identifier == text,
        words(identifier) == wanted,
        "".join(wanted) in ["".join(words(label)) for label in labels],
        any(stand_in(wanted, words(label), True) for label in labels),
        any(stand_in(wanted, words(label), False) for label in labels),
        all(word in anywhere for word in wanted),
        all(any(held.startswith(word) for held in anywhere) for word in wanted),
    ]
    return tests.index(True) + 1 if any(tests) else None


def values(fields, name):
    return [value for held, listed, _ in fields["properties"] if held == name for _, value, _ in listed]


def numbers(fields, name):
    return [decimal.Decimal(value.strip()) for value in values(fields, name) if NUMBER.fullmatch(value)]


def partners(entries):
    """For each key, the sources of the other entries with its CIRID."""
    groups = collections.defaultdict(list)
    for key, fields in entries.items():
        groups[fields["cirid"] or key].append(key)
    return {key: [other[4] for other in group if other != key] for group in groups.values() for key in group}


def counts(entries, registry=None):
    """By source and other source; None for any, and "all" for the entries themselves."""
    found = collections.Counter()
    for key, others in partners(entries).items():
        if registry in (None, key[0]):
            found.update((key[4], other) for other in {"all", *others, *([None] if others else [])} - {key[4]})
    return found
