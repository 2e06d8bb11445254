"""GetHierarchy and cirbus tree."""
import functools
import random

import pytest

from harness import bods
from harness.bods import category, create, entry, get_hierarchy, prop, registry


def node(id, *parents, children=(), source="ERP", name=None):
    links = [prop(kind, *ids) for kind, ids in (("ParentEntityID", parents), ("ChildEntityID", children)) if ids]
    return entry(id, source, *links, name=name)


def outline(*replies):
    """Each node as its depth, its ID and its anomalies."""
    return [
        (
            int(found.get("depth")),
            found.findtext("*/{*}IDInSource"),
            *(f"{odd.get('kind')} {odd.get('id')}" for odd in found.findall("{*}Anomaly")),
        )
        for reply in replies
        for found in reply.xml.iter("{*}Node")
    ]


@pytest.fixture
def site_tree(bus):
    bus.accept(
        bods.process_registry(
            registry(
                category(
                    node("site", children=["U2"], name="North"),
                    node("U1", " site\n", name="Unit 1"),
                    node("U2", name="Unit 2"),
                    id="Areas",
                ),
                category(
                    node("P1", "U1", name="Pump"),
                    node("P2", "U2", name="Pump"),
                    node("M1", "P1"),
                    node("loose"),
                    node("X", "U1", source="DCS"),
                ),
            ),
            registry(category(node("Y", "U1")), id="Remote"),
        )
    )


@pytest.mark.parametrize(
    "arguments, attributes, expected",
    [
        (["roots"], {}, [(0, "loose"), (0, "site")]),
        (["children"], {"id": "site"}, [(1, "U1"), (1, "U2")]),
        (["children"], {"id": "M1"}, []),
        (["subtree"], {"id": "site"}, [(0, "site"), (1, "U1"), (2, "P1"), (3, "M1"), (1, "U2"), (2, "P2")]),
        (["subtree"], {"id": "site", "depth": 1}, [(0, "site"), (1, "U1"), (1, "U2")]),
        (["subtree"], {"id": "site", "category": "Equipment"}, [(2, "P1"), (3, "M1"), (2, "P2")]),
        (["subtree"], {"depth": 1}, [(0, "loose"), (0, "site"), (1, "U1"), (1, "U2")]),
        (["subtree"], {"id": "unknown"}, []),
        (["subtree"], {"source": "DCS"}, [(0, "X", "missingParent U1")]),
        (["path"], {"id": "M1"}, [(0, "site"), (1, "U1"), (2, "P1"), (3, "M1")]),
        (["path"], {"id": "unknown"}, []),
        (["entry", "site", "U2", "P2"], {}, [(2, "P2")]),
        (["entry", "North", "Unit 1", "Pump"], {}, [(2, "P1")]),
        (["entry", "U1", "P1"], {}, []),
        (["entry", "site", "none", "P1"], {}, []),
    ],
)
def test_each_question(bus, site_tree, arguments, attributes, expected):
    make = functools.partial(get_hierarchy, *arguments, **attributes)
    assert outline(bus.accept(make())) == expected
    assert outline(*bus.pages(make, 1)) == expected


def test_a_node_tells_its_parent_category_and_whether_it_has_children(bus, site_tree):
    assert bus.ask(get_hierarchy("children", id="U1")).each("Node") == [
        {"depth": "1", "parent": "U1", "hasChildren": "true", "category": "Equipment", "categorySource": "Site"}
    ]


def test_the_past_and_pages_show_one_moment(bus, site_tree):
    before = bus.ask(get_hierarchy("subtree"))
    pages = list(
        bus.pages(functools.partial(get_hierarchy, "subtree"), 2, lambda: bus.ask(bods.change(node("P1", "U2"))))
    )
    then = bus.ask(get_hierarchy("subtree", options={"asOf": before.result["position"]}))
    assert outline(*pages) == outline(then) == outline(before) != outline(bus.ask(get_hierarchy("subtree")))


def test_cycles_several_parents_and_missing_entries_are_reported(plant, bus):
    bus.accept(
        create(
            node("a", children=["lost"]),
            node("b", "a"),
            node("c", "a", "b"),
            node("d", "c"),
            node("orphan", "gone"),
            node("x", "z"),
            node("y", "x"),
            node("z", "y"),
            node("self", "self"),
        )
    )
    both = ("severalParents a", "severalParents b")
    assert outline(bus.ask(get_hierarchy("subtree"))) == [
        (0, "a", "missingChild lost"),
        (1, "b"),
        (2, "c", *both),
        (1, "c", *both),
        (2, "d"),
        (0, "orphan", "missingParent gone"),
        (0, "self", "cycle self"),
        (1, "self", "cycle self"),
        (0, "x", "cycle x"),
        (1, "y"),
        (2, "z"),
        (3, "x", "cycle x"),
    ]
    assert outline(bus.ask(get_hierarchy("subtree", id="b"))) == [(0, "b"), (1, "c", *both), (2, "d")]
    assert outline(bus.ask(get_hierarchy("subtree", id="y"))) == [(0, "y"), (1, "z"), (2, "x"), (3, "y", "cycle y")]
    assert outline(bus.ask(get_hierarchy("path", id="z"))) == [(0, "x", "cycle x"), (1, "y"), (2, "z")]
    assert "c  (severalParents: a, b)" in plant.cirbus("tree").stdout


@pytest.mark.parametrize("seed", range(6))
def test_any_graph_is_walked_whole_and_finitely(bus, seed):
    chance, names = random.Random(seed), [f"n{number}" for number in range(25)]
    parents = {name: set(chance.sample(names, chance.choice([0, 1, 1, 1, 2, 3]))) for name in names}
    bus.accept(create(*(node(name, *above) for name, above in parents.items())))
    edges = sum(map(len, parents.values()))
    whole = outline(bus.ask(get_hierarchy("subtree")))
    assert {found[1] for found in whole} == set(names) and len(whole) <= len(names) + edges
    assert outline(*bus.pages(functools.partial(get_hierarchy, "subtree"), 3)) == whole
    for top in names[:5]:
        reached = {top}
        for depth in range(1, 5):
            reached |= {name for name in names if parents[name] & reached}
            assert {found[1] for found in outline(bus.ask(get_hierarchy("subtree", id=top, depth=depth)))} == reached


def test_a_deep_chain(bus):
    bus.accept(create(node("n0000"), *(node(f"n{number + 1:04}", f"n{number:04}") for number in range(1500))))
    chain = [(number, f"n{number:04}") for number in range(1501)]
    assert (
        outline(*bus.pages(functools.partial(get_hierarchy, "subtree"), 1000))
        == chain
        == outline(bus.ask(get_hierarchy("path", id="n1500")))
    )


@pytest.mark.parametrize(
    "arguments, attributes",
    [
        (["children"], {}),
        (["roots"], {"id": "a"}),
        (["entry"], {}),
        (["roots", "step"], {}),
        (["path"], {"id": "a", "depth": 1}),
    ],
)
def test_attributes_that_do_not_fit_the_question_are_refused(bus, arguments, attributes):
    assert bus.ask(get_hierarchy(*arguments, **attributes)).reasons == ["InvalidValue"]


def test_tree_draws_it(plant, site_tree):
    assert (
        plant.cirbus("tree", "site").stdout
        == """Plant, as ERP has it
└─ site  North
   ├─ U1  Unit 1
   │  └─ P1  Pump
   │     └─ M1
   └─ U2  Unit 2
      └─ P2  Pump
"""
    )
    assert [line for line in plant.cirbus("tree").stdout.splitlines() if "has it" in line] == [
        "Plant, as ERP has it",
        "Plant, as DCS has it",
        "Remote, as ERP has it",
    ]
    for flags, ids in [
        (["M1", "--up"], ["site", "U1", "P1", "M1"]),
        (["site", "--depth", "1"], ["site", "U1", "U2"]),
        (["site", "--category", "Equipment"], ["P1", "M1", "P2"]),
        (["--at", "North/U2/Pump"], ["P2"]),
    ]:
        assert [row["id"] for row in plant.rows("tree", *flags)] == ids
        assert len(plant.cirbus("tree", *flags).stdout.splitlines()) == len(ids) + 1
    assert 'no entry "unknown"' in plant.cirbus("tree", "unknown", status=1).stderr
