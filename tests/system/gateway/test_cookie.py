"""A browser's login, and the headers of the console's files."""
import base64

import pytest

from harness.gateway import Gateway
from harness.waiting import wait_for


def log_in(gateway):
    header = gateway.api("POST", "session").headers["Set-Cookie"]
    return header.partition(";")[0], header


def status_with(gateway, cookie, method="GET", path="/api/v1/counts", **headers):
    return gateway.request(method, path, None, headers={"Cookie": f"a=b; {cookie}", **headers}).status_code


def test_the_cookie_hides_the_password_and_cannot_be_altered_renewed_or_used_by_another_site(gateway):
    cookie, header = log_in(gateway)
    sealed = base64.b64decode(cookie.partition("=")[2])
    assert header.endswith("; Max-Age=36000; Path=/; HttpOnly; SameSite=Strict") and log_in(gateway)[0] != cookie
    assert gateway.password.encode() not in sealed and b"cirbus" not in sealed
    assert status_with(gateway, cookie) == 200
    for damaged in (
        sealed[:-1],
        sealed[:20],
        b"",
        *(sealed[:n] + bytes([sealed[n] ^ 1]) + sealed[n + 1 :] for n in (0, 15, 30)),
    ):
        assert status_with(gateway, "cirbus_login=" + base64.b64encode(damaged).decode()) == 401
    assert status_with(gateway, cookie, "POST", "/api/v1/session") == 401
    assert status_with(gateway, cookie, "POST", "/api/v1/undo?positions=1", Origin="https://other.example") == 403
    assert status_with(gateway, cookie, "POST", "/bods") == 401
    assert "Max-Age=0" in gateway.api("DELETE", "session", 401, None, None, None, None).headers["Set-Cookie"]


def test_gateways_that_share_a_key_share_their_logins_until_they_end(site, tmp_path):
    site.serve()
    (tmp_path / "key").write_text("k" * 32)
    shared = "--http-cookie-key-file", tmp_path / "key"
    first, brief, apart = (
        Gateway(site, *shared),
        Gateway(site, *shared, "--http-cookie-life", "1s"),
        Gateway(site, "--http-tls-proxy", "on"),
    )
    cookie, _ = log_in(first)
    assert [status_with(one, cookie) for one in (first, brief, apart)] == [200, 200, 401]
    ending, _ = log_in(brief)
    wait_for(lambda: status_with(first, ending) == 401, "the login to end", 10, 0.1)
    assert log_in(apart)[1].endswith("; Secure")


@pytest.mark.parametrize("content, complaint", [("short", "at least 32"), (None, "No such file")])
def test_a_poor_key_stops_the_start(site, tmp_path, content, complaint):
    if content:
        (tmp_path / "key").write_text(content)
    assert complaint in site.cirbus("gateway", "--http-cookie-key-file", tmp_path / "key", status=2).stderr


def test_the_page_may_load_only_its_own_files_and_they_are_cached_until_they_change(gateway):
    policy = gateway.request("GET", "/", None).headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "script-src 'self';" in policy and "unsafe" not in policy
    tag = gateway.request("GET", "/console.js", None).headers["ETag"]
    assert gateway.request("GET", "/console.js", None, headers={"If-None-Match": tag}).status_code == 304
    assert gateway.request("GET", "/console.css", None, headers={"If-None-Match": tag}).status_code == 200
