"""Running cirbus import, on a site or with --emit, and the lists that several tests give it."""
import itertools

import pytest

from .program import cirbus
from .replies import Reply

INTO = ["--registry", "Plant", "--category", "Equipment", "--category-source", "Site"]
ERP = [*INTO, "--source", "ERP"]


@pytest.fixture
def emit(tmp_path):
    numbers = itertools.count()

    def run(content, *flags, status=0, source=("--source", "ERP")):
        (tmp_path / "in.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        out = tmp_path / f"out{next(numbers)}"
        done = cirbus("import", "in.csv", *INTO, *source, "--emit", out, *flags, status=status, cwd=tmp_path)
        done.bods = [Reply(path.read_bytes()) for path in sorted(out.glob("*.xml"))]
        done.entries = {key: fields for bod in done.bods for key, fields in bod.entries.items()}
        done.meaning = [
            (key[3], fields["name"], fields["descriptions"], fields["properties"])
            for key, fields in done.entries.items()
        ]
        return done

    return run


def load(site, content, *flags, status=0):
    [counts] = site.rows("import", "-", *flags, stdin=content, status=status)
    return [counts[name] for name in ("created", "updated", "unchanged", "refused")]


def sheet(count, first=0):
    return "IDInSource,Name,Power\n" + "".join(f"e{n:06},Pump {n},{n % 90}\n" for n in range(first, count))


def values_of(done):
    """Each entry's properties, with a list of values for each."""
    return {id: {name: [text for _, text, _ in values] for name, values, _ in held} for id, _, _, held in done.meaning}
