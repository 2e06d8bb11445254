"""The gateway behind nginx, as deploy/nginx.conf sets it up; and long passwords."""
import json

import pytest

from harness import bods
from harness.bods import entry
from harness.gateway import Gateway
from harness.neighbours import Pps
from harness.nginx import behind_nginx

TOKEN = "eyJhbGciOiJSUzI1NiJ9." + "Ab0_-" * 1400


@pytest.fixture(scope="module")
def shared_proxy(shared_site):
    with behind_nginx(Gateway(shared_site, "--http-tls-proxy", "on")) as proxied:
        yield proxied


@pytest.fixture
def proxied(plant, shared_proxy):
    plant.bus.accept(bods.create(entry("P-101", "DCS", name="Feed pump")))
    return shared_proxy


@pytest.fixture(scope="module")
def token_user(servers):
    servers.add_to_broker(users=["bearer"])
    everything = '<<".*">>, <<".*">>, <<".*">>'
    servers.evaluate(
        f'rabbit_auth_backend_internal:change_password(<<"bearer">>, <<"{TOKEN}">>, <<"test">>), '
        f'rabbit_auth_backend_internal:set_permissions(<<"bearer">>, <<"shared">>, {everything}, <<"test">>)'
    )
    return "bearer"


def test_a_job_s_first_events_arrive_while_it_is_still_at_work(proxied, plant):
    home = {"registry": "Plant", "category": "Equipment", "category_source": "Site", "source": "ERP"}
    with plant.session() as database, proxied.session() as session:
        database.execute("SET search_path = cirbus; SELECT pg_advisory_lock(journal_lock())")
        response = session.post(f"{proxied.url}/api/v1/import", "IDInSource\na\n", params=home, stream=True, timeout=20)
        events = map(json.loads, response.iter_lines())
        assert next(events)["event"] == "reading"
        database.execute("SELECT pg_advisory_unlock(journal_lock())")
        assert list(events)[-1]["result"]["created"] == 1


def test_a_guarded_write_takes_the_tag_of_a_compressed_answer(proxied):
    read = proxied.api("GET", "entry", source="DCS", id="P-101")
    assert read.headers["Content-Encoding"] == "gzip" and read.headers["ETag"].startswith("W/")
    proxied.api("GET", "entry", 304, None, None, {"If-None-Match": read.headers["ETag"]}, source="DCS", id="P-101")
    proxied.set("DCS", "P-101", 200, {"If-Match": read.headers["ETag"]}, Name="Mine")
    proxied.set("DCS", "P-101", 412, {"If-Match": read.headers["ETag"]}, Name="Theirs")


def test_addresses_have_the_prefix_and_a_name_keeps_its_slash(proxied, plant):
    assert f'"{proxied.url}/soap"' in proxied.request("GET", "/soap?wsdl").text
    assert proxied.openapi()["servers"] == [{"url": proxied.url}]
    assert proxied.request("GET", "").url == f"{proxied.url}/"
    assert proxied.request("GET", "/metrics").status_code == 404
    Pps(proxied, "/pps/North%2FEast/MES").do("Add", '<Item id="P1"/>')
    assert [row["registry"] for row in plant.rows("get", "--source", "MES")] == ["North/East"]


def test_a_large_body_passes_and_only_its_own_site_may_write(proxied):
    assert proxied.request("POST", "/bods", data=bods.get_registry() + " " * 3_000_000).status_code == 200
    proxied.set("DCS", "P-101", 200, {"Origin": proxied.url.removesuffix("/cir")}, Name="Own page")
    proxied.set("DCS", "P-101", 403, {"Origin": "https://localhost"}, Name="Another port's page")


def test_the_console_works_under_the_prefix_with_a_password_as_long_as_a_token(proxied, token_user, browser):
    browser.command("Security.setIgnoreCertificateErrors", ignore=True)
    browser.driver.get(f"{proxied.url}/#/search?q=P-101")
    browser.fill("User", token_user)
    browser.fill("Password", "")
    browser.command("Input.insertText", text=TOKEN)
    browser.click("Log in").sees("Log out")
    browser.driver.refresh()
    browser.sees("Feed pump")
    cookies = browser.driver.get_cookies()
    assert len(cookies) > 1 and {cookie["path"] for cookie in cookies} == {"/cir/"}
    browser.click("Log out").sees("Password")
    assert browser.driver.get_cookies() == []


def test_a_long_cookie_that_no_longer_holds_leaves_room_for_the_next_login(proxied, token_user):
    with proxied.session(None) as session:
        url = f"{proxied.url}/api/v1/session"
        session.post(url, auth=(token_user, TOKEN)).raise_for_status()
        for cookie in session.cookies:
            cookie.value = "A" * 4 + cookie.value[4:]
        assert session.get(url).status_code == 401
        assert session.post(url, auth=(token_user, TOKEN)).status_code == 200


def test_a_long_password_works_by_basic_and_a_wrong_one_is_refused(proxied, token_user):
    assert proxied.request("GET", "/api/v1/counts", (token_user, TOKEN)).json()["items"]
    assert proxied.request("GET", "/api/v1/counts", (token_user, TOKEN + "x")).status_code == 401


def test_a_password_that_is_too_long_for_the_broker_names_its_setting(gateway, token_user, servers):
    setting = "application:set_env(rabbit, initial_frame_max, {})"
    servers.evaluate(setting.format(4096))
    try:
        refusal = gateway.request("GET", "/api/v1/counts", (token_user, TOKEN))
    finally:
        servers.evaluate(setting.format(64 << 10))
    assert refusal.status_code == 401 and "initial_frame_max" in refusal.json()["detail"]
