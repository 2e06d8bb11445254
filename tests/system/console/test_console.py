"""The console in Chromium: the whole job, and each page but Import and Review."""
import csv

import openpyxl
from selenium.webdriver import Keys

from harness import bods
from harness.bods import cirid, entry, prop
from harness.gateway import Gateway
from harness.paths import EXAMPLES

PUMP = "thing?source=ERP&id=4711"
POLICY = "[cirbus]\nread = *\nwrite = *\nsource = *\n[viewer]\nread = Plant\n"


def add_pumps(site):
    below = prop("ParentEntityID", "4700")
    entries = [
        entry("4700", name="Feed unit"),
        entry("4711", "ERP", below, prop("Power", bods.value("55", unit="kW")), cirid=cirid(1), name="Feed pump"),
        entry("P-101", "DCS", prop("Power", bods.value("45", unit="kW")), cirid=cirid(1), name="FEED PUMP"),
        entry("4712", "ERP", below, cirid=cirid(2), name="Standby pump P-102"),
        entry("S1.P102.PV", "Historian", cirid=cirid(2)),
        entry("P-102", "DCS"),
    ]
    site.bus.accept(bods.create(*entries), user_id="cirbus")


def test_the_whole_job(gateway, plant, browser):
    browser.driver.get(gateway.url)
    assert browser.find("input", "User").get_attribute("autocomplete") == "username" and browser.flaws() == []
    browser.fill("User", "engineer").fill("Password", "wrong" + Keys.ENTER).sees("the password is wrong")
    assert browser.errors(401) == []
    assert browser.log_in(gateway, "engineer").sees("The registry is empty").flaws() == []

    browser.click("Import a list")
    for name, system, count in ("assets", "SAP", 120), ("signals", "PI", 240):
        browser.upload(EXAMPLES / f"synthetic-{name}.csv").fill("System", system).click("Preview").sees(f"{count} new")
        assert plant.rows("get", "--source", system, status=None) == []
        browser.click("Load").sees("Loaded")
    assert browser.flaws() == []

    browser.click("Review links").choose("Find partners in", "SAP").sees("0 of 240 linked", "stands whole")
    assert browser.flaws() == []
    signal, asset = browser.all(".pair .id")
    browser.press("y").sees("1 of 240 linked")
    assert [row["other_id"] for row in plant.rows("resolve", signal)] == [asset]

    browser.press("/").press(signal.lower()).sees("Best first", f"SAP {asset}")
    assert browser.flaws() == []
    browser.press(Keys.ARROW_DOWN, Keys.ENTER).sees("Its names", f"linked PI {signal}", f"created SAP {asset}")
    assert browser.all(".timeline strong") == ["engineer"] * 3 and browser.flaws() == []
    browser.click("Undo…").sees("This changes 2 entries", "unlinked")
    assert browser.flaws() == []
    browser.click("Undo").sees("Undone", "No other name is linked")
    assert plant.rows("get", "--linked", status=None) == []

    browser.driver.back()
    assert browser.sees("Best first").value("Search") == signal.lower()
    browser.driver.refresh()
    assert browser.sees("Best first").driver.execute_script("return document.cookie") == ""
    browser.click("Log out").sees("Password").driver.refresh()
    assert browser.sees("Password").driver.get_cookies() == []


def test_each_figure_of_the_overview_leads_to_its_entries(gateway, plant, browser):
    add_pumps(plant)
    browser.log_in(gateway).sees("6 entries in 3 systems", "66% linked", "Recent activity", "and 5 more")
    assert browser.all(".matrix tbody tr")[1] == "ERP 33% 2 lack 33% 2 lack" and browser.flaws() == []
    links = browser.driver.execute_script(
        "return [...document.querySelectorAll('.totals a, tr:nth-child(2) a')].map(a => a.hash)"
    )
    found = []
    for link in [link for link in links if link.startswith("#/search")]:
        browser.open("").sees("Coverage").open(link[2:]).sees("Also known").settle()
        found.append(" ".join(browser.all(".results td > a")))
    assert found == [
        *("4700 4711 4712 P-101 P-102 S1.P102.PV", "4711 4712 P-101 S1.P102.PV", "4700 P-102"),
        *("4700 4711 4712", "4711 4712", "4700"),
        *("4711", "4700 4712", "4712", "4700 4711"),
    ]


def test_search_filters_pages_exports_and_opens_the_tree_level_by_level(gateway, plant, browser):
    add_pumps(plant)
    plant.bus.accept(bods.create(*(entry(f"V-{n:03}", "CAD", name="Valve") for n in range(70))))
    browser.log_in(gateway, place="search").choose("System", "CAD").sees("70 entries", "V-049").click("Next").sees(
        "V-069"
    )
    assert len(browser.all(".results tbody tr")) == 20
    browser.choose("System", "Any").fill("Search", "pump").sees("Standby").fill("Condition", "Power>50").misses(
        "Standby"
    )
    rows = csv.DictReader(browser.settle().download("CSV", "entries.csv").open(encoding="utf-8-sig"))
    assert [row["IDInSource"] for row in rows] == browser.all(".results td > a") == ["4711"]
    browser.fill("Search", "").sees("1 entry")
    book = openpyxl.load_workbook(browser.download("Cross-reference", "cross-reference.xlsx"))
    assert {"4711", "P-101"} < set(list(book.active.values)[1])
    browser.fill("Search", "nothing like it").sees("Nothing answers")
    browser.click("Hierarchy").choose("System", "ERP").sees("Feed unit")
    assert "Standby" not in browser.text() and browser.click("Below 4700").sees("Standby").flaws() == []


def test_a_thing_is_compared_linked_merged_unlinked_retired_and_seen_as_it_was(gateway, plant, browser):
    add_pumps(plant)
    start = plant.head()
    browser.log_in(gateway, place=PUMP).sees("4700 Feed unit")
    assert browser.all(".differs") == ["Power differs 55 kW 45 kW"]
    browser.click("Link another").press("standby").click("ERP 4712").sees("Merge two groups", "a name in ERP")
    assert browser.all("dialog .card li") == [
        "ERP 4711 Feed pump",
        "DCS P-101 FEED PUMP",
        "ERP 4712 Standby pump P-102",
        "Historian S1.P102.PV",
    ]
    assert plant.head() == start and browser.flaws() == []
    gateway.post("link", entries=["ERP:4712", "DCS:P-102"])
    browser.click("Merge").sees("That did not work", "DCS P-102").click("Merge").sees("Linked ERP 4712")
    assert browser.errors(412) == [] and len(plant.rows("get", "--cirid", cirid(1))) == 5
    browser.click("Unlink DCS P-102").sees("Unlinked DCS P-102", "unlinked DCS P-102")
    browser.click("Retire DCS P-101").sees("Retired DCS P-101").find("button", "Reactivate DCS P-101")
    assert [row["inactive"] for row in plant.rows("get", "--source", "DCS", "--linked")] == [True]

    browser.open(f"{PUMP}&as_of={start}").sees("how it stood").settle()
    assert browser.all(".comparison thead .id") == ["4711", "P-101"] and "Edit" not in browser.text()
    browser.open(f"{PUMP}&as_of=2001-01-01T00:00:00Z").sees("was not registered then").click("Back to the present")
    browser.sees("Link another name")


def test_an_edit_that_lost_a_race_shows_the_other_change_and_keeps_what_was_typed(gateway, plant, browser):
    add_pumps(plant)
    browser.log_in(gateway, "engineer", PUMP).click("Edit ERP 4711").fill("Name", "Feed pump A").fill(
        "Unit of Power", "hp"
    )
    browser.click("Add a property").fill("New property", "Name").fill("Its value", "x=1")
    gateway.set("ERP", "4711", Name="Feed pump B", Power="75")
    browser.click("Save").sees("Not saved", "cirbus changed it", "Feed pump → Feed pump B")
    assert browser.value("Name") == "Feed pump A" and browser.errors(412) == [] and browser.flaws() == []
    browser.click("Save again").sees("Saved ERP 4711", "75 hp")
    [row] = plant.rows("get", "--id", "4711")
    assert (row["name"], row["properties"][-1]["id"], row["properties"][-1]["values"][0]["value"]) == (
        "Feed pump A",
        "Name",
        "x=1",
    )


def test_activity_is_filtered_and_an_undo_leaves_what_has_changed_since(gateway, plant, browser):
    add_pumps(plant)
    start = plant.head()
    gateway.api("PATCH", "entry", 200, {"set": {"Name": "Spare"}}, None, None, "erp", source="DCS", id="P-102")
    browser.log_in(gateway, place=f"activity?since={start}").click("and 5 more").sees("Power 45 kW")
    assert browser.flaws() == []
    browser.fill("Person", "erp").misses("and 5 more").sees("Name Spare").choose("System", "ERP").sees("No changes")
    browser.open(f"activity?since={start}").click(f"Choose position {start}").click("Undo 1 command")
    browser.sees("removes 5 entries", "changed since").click("Undo the rest").sees("Undone")
    assert [row["id"] for row in plant.rows("get")] == ["P-102"]


def test_markup_in_every_field_stays_text(gateway, plant, browser, tmp_path):
    def evil(word):
        return f"<img src=x onerror=alert(1)>'\"&amp;*?%/#{word}"

    browser.log_in(gateway, place="import")
    for side in "ab":
        path = tmp_path / f"<b onclick=alert(1)>{side}.csv"
        with path.open("w") as file:
            rows = [["IDInSource", "Name", "Description", "SourceOwnerID", "ParentEntityID", evil(side)]]
            rows += [
                [evil(n), evil(f"name {n}"), evil("text"), evil("owner"), evil(7001), evil("value")]
                for n in (7001, 7002)
            ]
            rows[1][4] = ""
            csv.writer(file).writerows(rows)
        browser.upload(path)
        for label in "System", "Registry", "Category", "Category’s source":
            browser.fill(label, evil(side if label == "System" else label))
        browser.click("Preview").click("Load").sees("Loaded", evil("owner"))
    views = [
        lambda: browser.click("Review links").choose("Find partners in", evil("a")).sees(evil("value")),
        lambda: browser.click("Accept many").fill("At least", "1").sees(evil("name 7002")),
        lambda: browser.click("Cancel").press("y").sees("Linked " + evil("b")).settle().press("n").sees(" is not "),
        lambda: browser.click("Rejected").sees("Reopen", evil("a")),
        lambda: browser.click("Overview").sees("Coverage", evil("a"), "Not the same as"),
        lambda: browser.fill("Search", "name 7002").sees("Best first", evil("text")),
        lambda: browser.click(evil(7002), ".results a").sees(evil("Registry"), evil("value"), evil("name 7001")),
        lambda: browser.click("Edit ").fill("Name", evil("edited")).click("Save").sees("Saved", evil("edited")),
        lambda: browser.click("Activity").click("Undo…").sees("This changes 1 entry"),
    ]
    for view in views:
        view()
        assert browser.settle().all("main img, main b, [onerror], [onclick]") == []


def test_a_user_with_limited_rights_sees_what_they_may_and_is_told_why_not(site, browser, tmp_path):
    (tmp_path / "policy").write_text(POLICY)
    site.serve("--policy", tmp_path / "policy")
    add_pumps(site)
    site.bus.accept(
        bods.process_registry(bods.registry(bods.category(entry("P-1", "Vault")), id="Secret")), user_id="cirbus"
    )
    before = site.everything().objects
    browser.log_in(Gateway(site), "viewer")
    for place in "", "search?q=P-1", "activity":
        assert "Vault" not in browser.open(place).sees("DCS").settle().text()
    browser.open("thing?source=Vault&id=P-1").sees("is not registered", "Nothing is on record")
    denied = "You are not allowed"
    browser.open(PUMP).click("Edit ERP").fill("Name", "Mine").click("Save").sees(denied)
    assert browser.value("Name") == "Mine" and browser.flaws() == []
    browser.click("Cancel").open("activity").misses(denied).click("Undo…").sees(denied).click("Cancel")
    browser.open("review?from=DCS&to=ERP").misses(denied).sees("Standby").press("y").sees(denied)
    browser.open("import").misses(denied).upload(EXAMPLES / "instruments.csv").click("Preview").sees(denied)
    assert site.everything().objects == before and browser.errors(403) == []


def test_each_page_tells_that_the_server_is_away_and_an_ended_login_loses_nothing(site, browser):
    site.serve()
    add_pumps(site)
    gateway = Gateway(site)
    browser.log_in(gateway, place="activity").sees("and 5 more").settle()
    gateway.program.stop()
    for place in "", "search", "review?from=DCS&to=ERP", "activity", PUMP:
        browser.open("import").misses("away").open(place).sees("The server is away")
    assert browser.flaws() == []

    gateway = Gateway(site, port=gateway.port)
    browser.sees("Your login has ended").fill("Password", gateway.password + Keys.ENTER).misses("has ended")
    browser.click("Edit ERP").fill("Name", "Kept")
    browser.command("Network.clearBrowserCookies")
    browser.click("Save").sees("Your login has ended").fill("Password", gateway.password + Keys.ENTER).misses(
        "has ended"
    )
    browser.click("Save").sees("Saved ERP 4711")
    assert site.rows("get", "--id", "4711")[0]["name"] == "Kept" and browser.errors(401, "ERR_CONNECTION") == []
