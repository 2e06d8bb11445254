"""nginx in front of a gateway, with the configuration that is shipped."""
import contextlib
import copy
import shutil
import socket
import subprocess

from .certificates import make_certificate
from .paths import ROOT
from .servers import free_port, scratch_directory
from .waiting import wait_for

MAIN = """
daemon off;
master_process off;
pid nginx.pid;
events {}
http {
    access_log off;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    scgi_temp_path scgi;
    uwsgi_temp_path uwsgi;
    include site.conf;
}
"""


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def site_for(gateway, port):
    """With only what its reader is told to change changed."""
    site = (ROOT / "deploy/nginx.conf").read_text()
    for shipped, ours in (
        ("server 127.0.0.1:8080", f"server 127.0.0.1:{gateway.port}"),
        ("listen 443", f"listen 127.0.0.1:{port}"),
        ("/etc/cirbus/cir.plant.example", "localhost"),
    ):
        assert shipped in site
        site = site.replace(shipped, ours)
    return site


@contextlib.contextmanager
def behind_nginx(gateway):
    """Yields the same gateway as it is reached through nginx."""
    directory, port = scratch_directory(), free_port()
    make_certificate(directory, "ca")
    make_certificate(directory, "localhost", "ca")
    (directory / "nginx.conf").write_text(MAIN)
    (directory / "site.conf").write_text(site_for(gateway, port))
    command = ["/usr/sbin/nginx", "-p", directory, "-c", "nginx.conf", "-e", "error.log"]
    with subprocess.Popen(command) as nginx:
        try:
            wait_for(lambda: nginx.poll() is not None or is_listening(port), "nginx")
            assert nginx.poll() is None, (directory / "error.log").read_text()
            proxied = copy.copy(gateway)
            proxied.url, proxied.authority = f"https://localhost:{port}/cir", str(directory / "ca.pem")
            yield proxied
        finally:
            nginx.terminate()
    shutil.rmtree(directory)
