"""TLS to both servers, with a private CA and client certificates, and passwords from files."""
import shutil

import pytest

from harness.bods import create, entry
from harness.certificates import make_certificate
from harness.servers import Servers, free_port
from harness.waiting import wait_for


@pytest.fixture(scope="module")
def servers(tmp_path_factory):
    servers = Servers()
    files = servers.files = tmp_path_factory.mktemp("certificates")
    for name, signer in ("ca", None), ("other-ca", None), ("localhost", "ca"), ("cirbus", "ca"):
        make_certificate(files, name, signer)
    own = shutil.copytree(files, servers.directory / "tls")
    servers.tls_port = free_port()
    servers.configure_rabbitmq(
        "tls",
        f"""listeners.ssl.default = 127.0.0.1:{servers.tls_port}
ssl_options.cacertfile = {own}/ca.pem
ssl_options.certfile = {own}/localhost.pem
ssl_options.keyfile = {own}/localhost.key
ssl_options.verify = verify_peer
ssl_options.fail_if_no_peer_cert = true
ssl_cert_login_from = common_name
auth_mechanisms.1 = PLAIN
auth_mechanisms.2 = EXTERNAL
""",
    )
    (servers.directory / "rabbitmq").mkdir()
    (servers.directory / "rabbitmq/plugins").write_text("[rabbitmq_auth_mechanism_ssl].")
    (servers.directory / "postgres.conf").write_text(
        f"ssl = on\nssl_cert_file = '{own}/localhost.pem'\nssl_key_file = '{own}/localhost.key'\n"
    )
    try:
        servers.start()
        yield servers
    finally:
        servers.destroy()


def tls(servers, host="localhost", login=None, ca="ca", certificate="cirbus"):
    login = f"cirbus:{servers.state['amqp_password']}" if login is None else login
    variables = {
        "CIRBUS_AMQP_URL": f"amqps://{login}@{host}:{servers.tls_port}/",
        "CIRBUS_AMQP_CA_FILE": ca and f"{servers.files}/{ca}.pem",
        "CIRBUS_AMQP_CERT_FILE": certificate and f"{servers.files}/{certificate}.pem",
        "CIRBUS_AMQP_KEY_FILE": certificate and f"{servers.files}/{certificate}.key",
    }
    return {name: value for name, value in variables.items() if value}


def test_dead_letters_are_read_over_tls(site):
    site.serve()
    letter = b"<" + b"x" * 300_000
    site.bus.ask(letter)
    wait_for(lambda: site.bus.depth("cir.dead"), "the letter")
    assert site.cirbus("dead", "show", env=tls(site.servers)).raw == letter


def test_serves_over_tls_with_passwords_from_files(site, tmp_path):
    for name in "amqp_password", "database_password":
        (tmp_path / name).write_text(site.servers.state[name] + "\r\n")
    database = (
        f"postgresql://cirbus@localhost:{site.servers.postgres_port}/{site.database}"
        f"?sslmode=verify-full&sslrootcert={site.servers.files}/ca.pem"
    )
    site.serve(
        "--amqp-password-file",
        tmp_path / "amqp_password",
        "--database-password-file",
        tmp_path / "database_password",
        **tls(site.servers, login="cirbus", certificate="localhost"),
        CIRBUS_DATABASE_URL=database,
    )
    site.cirbus(
        "send",
        "-",
        stdin=create(*(entry(f"e{n}", descriptions=["x" * 500]) for n in range(5000))),
        env=tls(site.servers),
    )
    assert len(site.everything().ids) == 5000
    assert site.sql(
        "SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name LIKE 'cirbus%'"
    ) == [(True,)]


def test_a_certificate_can_stand_in_for_the_password(site):
    site.serve()
    site.cirbus("send", "-", stdin=create(entry("a")), env=tls(site.servers, login="cirbus"))
    assert site.sql("SELECT amqp_user FROM cirbus.journal_record") == [("cirbus",)]


@pytest.mark.parametrize(
    "flaw, status, message",
    [
        ({"ca": "other-ca"}, 3, "certificate"),
        ({"ca": None}, 3, "certificate"),
        ({"host": "127.0.0.1"}, 3, "hostname"),
        ({"certificate": None}, 3, "could not"),
        ({"ca": "missing"}, 2, "missing.pem"),
        ({"certificate": "missing"}, 2, "missing.pem"),
    ],
)
def test_a_peer_that_cannot_be_verified_gets_nothing(site, flaw, status, message):
    site.serve()
    assert (
        message
        in site.cirbus("send", "-", stdin=create(entry("a")), env=tls(site.servers, **flaw), status=status).stderr
    )
    assert site.everything().ids == []


def test_tls_files_with_an_unencrypted_url_are_a_mistake(site):
    assert "amqps://" in site.cirbus("send", "-", "--amqp-ca-file", site.servers.files / "ca.pem", status=2).stderr
