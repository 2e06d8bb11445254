"""PgBouncer in front of a site's database."""
import contextlib
import os
import shutil
import socket
import subprocess

from .servers import free_port, scratch_directory
from .waiting import wait_for

AS_OWNER = ["setpriv", "--reuid", "postgres", "--regid", "postgres", "--clear-groups"] if os.geteuid() == 0 else []


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def pooler(site, mode, **settings):
    """Yields the URL of the site's database through it."""
    directory, port, servers = scratch_directory(), free_port(), site.servers
    settings = {"listen_addr": "127.0.0.1", "listen_port": port, "unix_socket_dir": "", "pool_mode": mode, **settings}
    (directory / "users").write_text(f'"cirbus" "{servers.state["database_password"]}"\n')
    (directory / "ini").write_text(
        f"[databases]\n* = host=127.0.0.1 port={servers.postgres_port}\n"
        "[pgbouncer]\nauth_type = scram-sha-256\nauth_file = users\n"
        + "".join(f"{name} = {value}\n" for name, value in settings.items())
    )
    process = subprocess.Popen([*AS_OWNER, "/usr/sbin/pgbouncer", "--quiet", "ini"], cwd=directory)
    try:
        wait_for(lambda: is_listening(port), "PgBouncer")
        yield servers.database_url(site.database, port)
    finally:
        process.kill()
        process.wait()
        shutil.rmtree(directory)
