"""The index changes no answer, whatever its follower does."""
import collections
import contextlib
import operator
import random

import pytest

from harness import bods, scan
from harness.bods import entry, get_entries, prop, tag, test
from harness.waiting import wait_for

HOMES = [("Plant", "Equipment", "Site"), ("Plant", "Signals", "Site"), ("Remote", "Equipment", "Site")]
SOURCES = ["ERP", "DCS", "Historian"]
WORDS = "Feed feed pump Pumpe purge Kühler kuhler Straße НАСОС насос 给水泵 FeedPump Ø 007 7 70".split() + ["x" * 70]
VALUES = ["M1", "M17", "", "7", "7.0", " 12 ", "-0", "-3.5", "1e999", "1e-999", "a\tb", "é" * 70, "é" * 70 + "z"]
VALUES += ["0.10000000000000000001", "0.1", "0.10000000000000000002"]
PROPERTIES = ["Power", "Maker", "P" * 50]


class World:
    def __init__(self, site, seed):
        self.site, self.random, self.keys = site, random.Random(seed), []
        self.buses = {"cirbus": site.bus, "viewer": site.connect("viewer")}

    def phrase(self, most):
        return self.random.choice(" -_").join(self.random.choices(WORDS, k=self.random.randint(1, most)))

    def identifier(self):
        pick = self.random.choice
        prefix = pick(["", "", "S1.", "VAL_"])
        return f"{prefix}{pick(['P', 'p', 'PT'])}{pick(['-', '', '-0'])}{self.random.randrange(120)}"

    def entry(self, key):
        chance = self.random

        def listed():
            return [
                chance.choice([*VALUES, *[str(chance.randrange(900) / 4)] * 20]) for _ in range(chance.randrange(3))
            ]  # noqa: E731

        properties = [prop(name, *listed()) for name in PROPERTIES if chance.random() < 0.9]
        properties += [prop("Notes", "n" * 70_000)] if chance.random() < 0.004 else []
        return entry(
            *key[3:],
            *properties,
            cirid=bods.cirid(chance.randrange(500)) if chance.random() < 0.8 else None,
            name=chance.choice([None, self.phrase(2), self.identifier()]),
            descriptions=[self.phrase(3) for _ in range(chance.randrange(3))],
        )

    def write(self, count):
        keys = {(*self.random.choice(HOMES), self.identifier(), self.random.choice(SOURCES)) for _ in range(count)}
        keys = sorted(keys | set(self.random.sample(self.keys, min(count // 3, len(self.keys)))))
        self.keys = sorted({*self.keys, *keys})
        registries = [bods.registry(bods.category(self.entry(key), id=key[1]), id=key[0]) for key in keys]
        self.command(bods.process_registry(*registries, options={"onDuplicate": "update"}))

    def command(self, bod):
        assert self.site.bus.ask(bod, user_id="cirbus").position

    def churn(self):
        self.write(self.random.choice([1, 12, 40]))
        some = lambda: self.random.sample(self.keys, 4)  # noqa: E731
        partial = {"options": {"partial": True}}
        self.command(bods.cancel_entries(*some(), **partial))
        self.command(bods.process_links(some()[:2], some()[:3], merge=True, **partial))
        self.command(bods.unlink(*some(), **partial))
        if self.random.random() < 0.3:
            self.command(bods.undo(self.site.head() - self.random.randrange(3), **partial))

    def check(self):
        for user, past in ("cirbus", None), (
            self.random.choice(list(self.buses)),
            self.random.randint(1, self.site.head()),
        ):
            Examination(self, self.buses[user], past).run()


class Examination:
    def __init__(self, world, bus, past):
        self.world, self.random, self.bus = world, world.random, bus
        self.options = {"asOf": past} if past else {}
        self.entries = self.ask(bods.get_registry(options=self.options)).entries

    def ask(self, request):
        return self.bus.accept(request, "cir.queries", user_id=self.bus.user)

    def keys(self, *criteria, page=1000, **more):
        pages = self.bus.pages(lambda options: get_entries(*criteria, options=options, **more), page, **self.options)
        return [key for reply in pages for key, _ in reply.objects if len(key) == 5]

    def narrowing(self):
        source = self.random.choice([None, None, *SOURCES])
        return ([test(field="SourceID", value=source)] if source else []), lambda key: source in (None, key[4])

    def expect(self, criterion, holds):
        criteria, is_within = self.narrowing()
        expected = [key for key, fields in self.entries.items() if is_within(key) and holds(key, fields)]
        assert self.keys(criterion, *criteria, page=self.random.choice([40, 1000])) == expected, criterion
        count = self.ask(
            get_entries(criterion, *criteria, more=[tag("Aggregate", function="count")], options=self.options)
        )
        assert count.each("Aggregate")[0]["value"] == str(len(expected)), criterion

    def check_values(self):
        name, value = self.random.choice(PROPERTIES), self.random.choice(VALUES)
        self.expect(test(property=name, value=value), lambda _, fields: value in scan.values(fields, name))
        self.expect(
            tag("Or", test(property=name, is_="like", value="M1.*"), test(property="Notes", is_="present")),
            lambda _, fields: scan.values(fields, "Notes")
            or any(v.startswith("M1") for v in scan.values(fields, name)),
        )
        word, compare = self.random.choice([("greater", operator.gt), ("atMost", operator.le), ("equal", operator.eq)])
        bound = self.random.choice(["0", "0.10000000000000000001", "7", "220"])
        self.expect(
            test(property=name, is_=word, as_="number", value=bound),
            lambda _, fields: any(compare(n, scan.decimal.Decimal(bound)) for n in scan.numbers(fields, name)),
        )

    def check_order(self):
        (criteria, is_within), sign = self.narrowing(), self.random.choice([1, -1])
        first = {key: scan.numbers(fields, "Power")[:1] for key, fields in self.entries.items() if is_within(key)}
        expected = sorted(
            first, key=lambda key: (not first[key], [n.copy_negate() if sign < 0 else n for n in first[key]])
        )
        order = tag("Sort", property="Power", order="ascending" if sign > 0 else "descending", **{"as": "number"})
        assert self.keys(*criteria, more=[order], count=12, page=7) == expected[:12]

    def check_links(self):
        partners, source = scan.partners(self.entries), self.random.choice(SOURCES)
        self.expect(tag("Not", tag("Linked")), lambda key, _: not partners[key])
        self.expect(tag("Not", tag("Linked", source=source)), lambda key, _: source not in [key[4], *partners[key]])
        self.expect(tag("Linked"), lambda key, _: partners[key])
        self.expect(tag("Linked", source=source), lambda key, _: source in [key[4], *partners[key]])
        registry = self.random.choice([None, "Plant", "Remote"])
        request = bods.extension(
            "GetCounts", "Get", "CountQuery", attributes={"registry": registry}, options=self.options
        )
        found = collections.Counter()
        for row in self.ask(request).xml.iter("{urn:cirbus:1}Source"):
            given = {
                "all": row.get("entries"),
                None: row.get("linked"),
                **{p.get("source"): p.get("entries") for p in row},
            }
            found.update({(row.get("source"), other): int(count) for other, count in given.items()})
        assert found == scan.counts(self.entries, registry)

    def check_search(self, text):
        criteria, is_within = self.narrowing()
        ranks = {key: scan.rank(text, key[3], fields) for key, fields in self.entries.items() if is_within(key)}
        found = self.keys(*criteria, search=text)
        assert sorted(found) == sorted(key for key in ranks if ranks[key]), text
        assert [ranks[key] for key in found] == sorted(ranks[key] for key in found), text
        assert self.keys(*criteria, search=text, count=9, page=4) == found[:9], text

    def run(self):
        self.check_values()
        self.check_order()
        self.check_links()
        for text in self.world.identifier(), self.world.phrase(2).removesuffix("e"):
            self.check_search(text)


@contextlib.contextmanager
def follower_held(site):
    with site.session() as session:
        session.execute("SET search_path = cirbus; SELECT pg_advisory_lock(index_lock())")
        yield


@contextlib.contextmanager
def follower_caught_writing(site, table):
    with site.session() as session:
        session.execute(f"BEGIN; LOCK cirbus.{table} IN SHARE MODE")
        waiting = "SELECT pid FROM pg_stat_activity WHERE wait_event = 'relation' AND datname = current_database()"
        yield lambda: wait_for(lambda: site.sql(waiting), "the follower to be in the middle of a round")[0][0]


@pytest.fixture
def serve(site, tmp_path):
    (tmp_path / "policy").write_text("[cirbus]\nread=*\nwrite=*\ndelete=*\nsource=*\nmerge=yes\n[viewer]\nread=Plant\n")
    return lambda: site.serve("--policy", tmp_path / "policy")


@pytest.mark.parametrize("seed", [1, 2])
def test_answers_are_those_of_a_scan_while_the_follower_lags_and_is_killed(site, serve, seed):
    serve()
    world = World(site, seed)
    with follower_held(site):
        world.write(1100)
        world.check()
    for table, victim in ("index_term", "session"), ("index_member", "processor"):
        site.await_index()
        world.check()
        with follower_held(site):
            world.churn()
            world.check()
        site.await_index()
        with follower_caught_writing(site, table) as await_follower:
            world.churn()
            backend = await_follower()
            if victim == "session":
                site.sql("SELECT pg_terminate_backend(%s)", [backend])
            else:
                site.processor.kill()
                serve()
            world.check()
    site.await_index()
    world.check()
    site.cirbus("migrate", "--reindex")
    world.check()


def load(site, count, first=0):
    entries = (
        entry(
            f"P-{n}",
            "ERP",
            prop(
                "Power",
                str(n),
            ),
            prop("Maker", f"M{n % 500}"),
            name="Feed pump",
            cirid=bods.cirid(n // 2),
        )
        for n in range(first, first + count)
    )
    site.bus.accept(bods.create(*entries, options={"onDuplicate": "update"}))


def test_each_kind_of_question_does_use_the_index(site):
    site.serve()
    load(site, 3001)
    site.await_index()

    def answers():
        questions = (
            "search p7",
            "get --where Maker=M7",
            "get --sort -Power --limit 2",
            "get --unlinked",
            "get --lacks DCS",
            "get --linked --limit 3",
            "counts",
        )
        return [site.rows(*question.split()) for question in questions]

    before = answers()
    site.sql("UPDATE cirbus.index_key SET ids = array_replace(array_replace(ids, 'P-7', ''), 'P-3000', '')")
    site.sql("DELETE FROM cirbus.index_standing")
    assert all(damaged != whole for damaged, whole in zip(answers(), before))
    assert "emptied the index" in site.cirbus("migrate", "--reindex").stdout
    assert answers() == before
    site.await_index()
    assert answers() == before


def test_one_command_can_fill_several_segments(site):
    site.serve("--events", "off")
    load(site, 34_000)
    site.await_index(120)
    assert site.sql("SELECT segments, entries FROM cirbus.index_span") == [(2, 34_000)]
    assert [row["id"] for row in site.rows("search", "p 9999")] == ["P-9999"]
    assert len(site.rows("get", "--where", "Maker=M499")) == 68
    assert [row["id"] for row in site.rows("get", "--sort", "-Power", "--limit", "2")] == ["P-33999", "P-33998"]


def test_the_index_does_not_grow_with_the_changes(site):
    site.serve()
    load(site, 400)
    for number in range(8):
        site.await_index()
        site.bus.accept(bods.change(*(entry(f"P-{n}", name=str(number)) for n in range(number * 40, number * 40 + 40))))
    site.bus.accept(bods.cancel_entries(*(bods.key(f"P-{n}") for n in range(390))))
    wait_for(lambda: site.sql("SELECT sum(entries) FROM cirbus.index_span") == [(10,)], "the spans to be built anew")
    assert site.sql("SELECT sum(cardinality(ids)) FROM cirbus.index_key") == [(10,)]
    site.await_index()
    assert site.sql("SELECT count(*) FROM cirbus.index_member") == [(10,)]
