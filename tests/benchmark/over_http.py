"""Look-ups through the gateway."""
import base64
import json
import re
import subprocess

import workloads
from harness.gateway import Gateway
from harness.paths import BUILD
from reporting import MB, compare, in_rounds, report
from rig import Rig

CLIENTS, SECONDS = 64, 8
IDS = [workloads.id_of(number) for number in range(0, 3000, 3)]
SCRIPT = """
local ids, next = {%s}, 0
request = function() next = next %% #ids + 1; return wrk.format(nil, "/api/v1/resolve?id=" .. ids[next]) end
"""


def over_http(gateway, seconds):
    """How many were answered."""
    script = gateway.site.servers.directory / "look-ups.lua"
    script.write_text(SCRIPT % json.dumps(IDS)[1:-1])
    login = base64.b64encode(f"cirbus:{gateway.password}".encode()).decode()
    flags = f"--threads 1 --connections {CLIENTS} --duration {seconds} --timeout 60".split()
    printed = subprocess.check_output(
        ["wrk", *flags, "--script", script, "--header", f"Authorization: Basic {login}", gateway.url], text=True
    )
    assert "Non-2xx" not in printed and "Socket errors" not in printed, printed
    return int(re.search(r"(\d+) requests in", printed)[1])


def over_amqp(rig):
    return float(
        subprocess.check_output(
            [BUILD / "tests/look_ups", rig.env["CIRBUS_AMQP_URL"], str(CLIENTS), str(SECONDS), *IDS]
        )
    )


def gateway(servers, _):
    """look-ups by 64 clients over HTTP and over AMQP; the gateway's memory over a million"""
    with Rig(servers) as rig, rig.consuming():
        rig.bus.accept(workloads.trios(range(3000)))
        front = Gateway(rig)
        assert len(front.get("resolve", id=IDS[-1])["items"]) >= 2
        rounds = in_rounds(lambda: {"HTTP": over_http(front, SECONDS) / SECONDS, "AMQP": over_amqp(rig)})
        compare("resolve over HTTP", rounds, "HTTP", "requests", "AMQP")
        count = sum(rates["HTTP"] for rates in rounds) * SECONDS
        for mark in range(200_000, 1_000_001, 200_000):
            while count < mark:
                count += over_http(front, SECONDS)
            report(f"the gateway's memory after {count:.0f}", f"{front.program.memory('VmRSS') / MB:.1f} MB")
