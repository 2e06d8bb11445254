"""The console's pages in Chromium, on a registry of a million entries."""
import contextlib
import statistics
import time

from harness.browser import Browser
from harness.gateway import Gateway
from people import loaded
from plant_lists import write_lists
from reporting import report
from rig import Rig

# Each page, and what must be on it for it to be usable.
PAGES = {
    "": ".commands",
    "search": ".results td",
    "search?q=feed+pu": ".results td",
    "search?source=ERP&links=lacks:DCS": ".results td",
    "search?source=ERP&links=to:DCS": ".results td",
    "search?source=ERP&view=tree": ".tree",
    "thing?source=DCS&id=10-P-1000": ".timeline",
    "activity": ".commands",
    "activity?source=ERP": ".commands",
    "import": ".drop",
    "review?from=DCS&to=ERP&view=rejected": ".empty",
}
TIME_UNTIL_SHOWN = """
const [place, selector, done] = arguments, started = performance.now();
const look = () => document.querySelector(selector) ? done(performance.now() - started) : setTimeout(look, 5);
location.hash = '#/' + place;
look();
"""


def milliseconds(browser, place, selector):
    browser.open("nowhere").sees("No such page")
    return browser.driver.execute_async_script(TIME_UNTIL_SHOWN, place, selector)


def console(servers, rivals):
    """each page of the console, at a million entries"""
    imports = write_lists(servers.directory)
    with Rig(servers) as rig, rig.consuming(), contextlib.closing(Browser()) as browser:
        loaded(rig, imports)
        rig.await_index(600)
        browser.log_in(Gateway(rig), place="import")
        for place, selector in PAGES.items():
            times = []
            for _ in range(5):
                times.append(milliseconds(browser, place, selector))
                time.sleep(1)
            report(f"#/{place}", f"{statistics.median(times):.0f} ms, at most {max(times):.0f}")
        report(
            "the first suggestions for DCS in ERP",
            f"{milliseconds(browser, 'review?from=DCS&to=ERP', '.workspace') / 1000:.0f} s",
        )
