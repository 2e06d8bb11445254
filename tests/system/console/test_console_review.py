"""The console's Review page."""
import contextlib

import pytest
from selenium.webdriver import Keys

from harness import bods
from harness.bods import cirid, entry
from harness.browser import Browser

REVIEW = "review?from=PI&to=SAP"


@pytest.fixture
def lists(plant):
    assets = [entry(f"90{n}", "SAP", name=f"FT-{n}", descriptions=[f"Flow of line {n}"]) for n in range(101, 121)]
    signals = [entry(f"S1.FT_0{n}.PV", "PI", descriptions=[f"FLOW LINE {n}"]) for n in range(101, 107)]
    plant.bus.accept(bods.create(*assets, *signals))
    return plant


def links(site):
    ids = [row["id"] for row in site.rows("get", "--source", "PI")]
    return {
        row["id"]: row["other_id"] for row in site.rows("resolve", *ids, "--to", "SAP", status=None) if row["other_id"]
    }


def in_view(browser):
    return browser.settle().all(".pair .id")


def test_the_keys_decide_and_each_step_can_be_taken_back(gateway, lists, browser):
    first = in_view(browser.log_in(gateway, place=REVIEW).sees("6 to review"))
    assert {"FT", first[0][6:10], first[1][2:], "FLOW"} < set(browser.all("mark")) and "PV" not in browser.all("mark")
    second = in_view(browser.press("y").sees("Linked", "5 to review", "1 of 6 linked"))
    browser.press("n").sees(f"PI {second[0]} is not SAP {second[1]}")
    third = in_view(browser)
    assert third not in (first, second) and in_view(browser.press("s").sees("Skipped", "skipped"))[0] != third[0]
    assert links(lists) == dict([first]) and len(lists.rows("get", "--where", "NotEquivalentEntryID")) == 1

    assert in_view(browser.click("Overview").sees("Coverage").open(REVIEW).sees("Skipped"))
    for shown in third, second, first:
        browser.settle().press("u").wait(lambda: in_view(browser) == shown, shown)
    assert links(lists) == {} and lists.rows("get", "--where", "NotEquivalentEntryID", status=None) == []


def test_a_rejected_pair_stays_away_until_it_is_reopened(gateway, lists, browser):
    signal, asset = in_view(browser.log_in(gateway, place=REVIEW).sees("6 to review"))
    browser.press("n").sees(" is not ").click("Suggest again").sees("Are these").click("Accept many").fill(
        "At least", "1"
    )
    assert not [row for row in browser.all("dialog tbody tr") if signal in row and asset in row]
    assert browser.click("Cancel").click("Rejected").sees(f"PI {signal}", f"SAP {asset}").flaws() == []
    browser.click("Reopen").sees("No pair has been rejected").click("Suggestions").sees("6 to review")
    assert in_view(browser) == [signal, asset]


def test_a_runner_up_can_be_the_partner(gateway, plant, browser):
    plant.bus.accept(bods.create(*(entry(id, "SAP", name="PT-500") for id in "AB"), entry("S1.PT_0500.PV", "PI")))
    signal, first = in_view(browser.log_in(gateway, place=REVIEW).sees("1 to review"))
    _, second = in_view(browser.press("2"))
    browser.press("y").sees("Nothing is left")
    assert {first, second} == {"A", "B"} and links(plant) == {signal: second}


@pytest.mark.parametrize("option, left", [("", 5), ("&one_to_one=true", 4)])
def test_a_search_finds_another_partner_whose_rivals_go_if_it_can_have_only_one(gateway, lists, browser, option, left):
    signal, suggested = in_view(browser.log_in(gateway, place=REVIEW + option).sees("6 to review"))
    number = 102 if suggested == "90101" else 101
    browser.press("f").sees("What does SAP call").press(f"ft {number}").find("button", f"SAP 90{number}")
    browser.press(Keys.ARROW_DOWN, Keys.ENTER).sees(f"{left} to review")
    assert links(lists) == {signal: f"90{number}"}


def test_many_are_shown_before_they_are_accepted(gateway, lists, browser):
    browser.log_in(gateway, place=REVIEW).click("Accept many").fill("At least", "50").click("Link S1.FT_0103.PV")
    assert len(browser.all("dialog tbody tr")) == 6 and links(lists) == {} and browser.flaws() == []
    browser.click("Link 5 pairs").sees("1 to review", "5 of 6 linked")
    assert links(lists) == {f"S1.FT_0{n}.PV": f"90{n}" for n in (101, 102, 104, 105, 106)}
    browser.click("Undo").sees("6 to review", "0 of 6 linked")


def test_joining_two_groups_is_shown_first(gateway, plant, browser):
    one, other = (dict(cirid=cirid(n)) for n in (1, 2))
    entries = (
        entry("FT-101.PV", "PI", **one),
        entry("X", "DCS", **one),
        entry("FT-101", "SAP", **other),
        entry("Y", "CAD", **other),
    )
    plant.bus.accept(bods.create(*entries))
    browser.log_in(gateway, place=REVIEW).sees("Linked to DCS X CAD Y").press("y").sees("Merge two groups", "2 entries")
    assert links(plant) == {}
    browser.click("Merge").sees("Nothing is left")
    assert len(plant.rows("get", "--cirid", cirid(1))) == 4


def test_two_reviewers_at_once(gateway, lists, browser):
    with contextlib.closing(Browser()) as colleague:
        first = in_view(browser.log_in(gateway, "engineer", REVIEW).sees("6 to review"))
        assert in_view(colleague.log_in(gateway, "erp", REVIEW).sees("6 to review")) == first
        colleague.press("y").sees("5 to review")
        second = in_view(browser.sees("settled by someone else", "5 to review", "1 of 6 linked"))

        browser.command("Network.enable")
        browser.command("Network.setBlockedURLs", urls=["*/history?*"])
        colleague.settle().press("f").sees("What does").press("ft 120").click("SAP 90120").sees("4 to review")
        third = in_view(browser.press("y").sees(f"someone else has linked PI {second[0]} to SAP 90120", "4 to review"))
        browser.command("Network.setBlockedURLs", urls=[])

        browser.press("n").sees(" is not ")
        colleague.wait(lambda: in_view(colleague) != third, "the rejected pair to go")
        assert colleague.errors() == []
    assert links(lists) == {first[0]: first[1], second[0]: "90120"}
    assert [item["first"]["user"] for item in gateway.get("activity", limit=3)["items"]] == ["engineer", "erp", "erp"]
