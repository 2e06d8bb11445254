"""A RabbitMQ that others administer, or a newer one: priorities, permissions and sizes."""
import re

import pytest

from harness import bods
from harness.bods import create, entry
from harness.monitor import Monitor
from harness.paths import EXAMPLES
from harness.proxy import Proxy

WARNING = "priorities differ on an ordered queue"


def test_differing_priorities_are_warned_of_once_naming_the_senders(site):
    monitor = Monitor()
    processor = site.serve("--listen", monitor.address)
    for priority in 0, 9, 1:
        site.bus.accept(bods.get_registry(), "cir.queries", priority=priority)
    for name in "ab":
        site.bus.accept(create(entry(name), sender="Spring"), priority=0)
    site.cirbus("status")
    assert WARNING not in processor.log
    for name in "cd":
        site.bus.accept(create(entry(name), sender="Urgent"), priority=5)
        site.bus.accept(create(entry(name + "2"), sender="Spring"), priority=0)
    assert 'sender "Spring" with priority 0, and then sender "Urgent" with priority 5' in processor.log
    assert processor.log.count(WARNING) == 2 and monitor.samples()["mixed_priorities_total"] == 4


def as_active_declare(data):
    """RabbitMQ 4.2.6 asks of a passive declare the permission that every version asks of an active one."""
    return re.sub(rb"(\x00\x32\x00\x0a\x00\x00.cir\.[a-z]+)\x01", lambda found: found[1] + b"\x02", data, flags=re.S)


@pytest.fixture
def without_passive_declares(site):
    """The variables of an operator with the documented permissions, on such a broker."""
    permissions = "^amq\\.gen", "^(amq\\.default|amq\\.gen.*)$", "^(amq\\.gen.*|cir\\..*)$"
    site.servers.stack("ctl", "set_permissions", "viewer", *permissions)
    with Proxy(site.servers.amqp_port, rewrite=as_active_declare) as proxy:
        yield {"CIRBUS_AMQP_URL": site.servers.amqp_url(user="viewer", port=proxy.port)}
    site.servers.add_to_broker(existing_users=["viewer"])


def test_nothing_needs_a_passive_declare(site, without_passive_declares):
    env = without_passive_declares
    site.serve()
    site.cirbus("send", EXAMPLES / "01-process-registry.xml", "-", stdin=bods.cancel_registry(confirm=None), env=env)
    assert site.head() == 2
    for number in range(3):
        site.bus.ask(create(entry(""), bod_id=str(number)))
    states = {row["name"]: row["state"] for row in site.rows("status", env=env) if row["part"] == "queue"}
    assert states == {"cir.requests": "ok", "cir.bulk": "ok", "cir.queries": "ok", "cir.dead": "warning"}
    site.cirbus("dead", "drop", "1", env=env)
    assert [row["bodid"] for row in site.rows("dead", "list", env=env)] == ["0", "2"]
    site.processor.stop()
    assert "no processor answered" in site.cirbus("resolve", "a", "--timeout", "200ms", env=env, status=3).stderr
    assert "does not answer" in site.cirbus("status", env=env, status=1).stderr


def test_a_message_over_the_brokers_own_limit_names_that_setting(site):
    site.serve()
    with site.servers.limiting_messages_to(4096):
        refused = site.cirbus("send", "-", stdin=create(entry("a", name="x" * 5000)), status=1)
    assert "raise max_message_size" in refused.stderr
