"""Flags, variables and the file; and the documents that must agree with their table."""
import re

import pytest

from harness.paths import ROOT
from harness.program import cirbus, defaults_of_settings

SAMPLE = (ROOT / "deploy/cirbus.conf").read_text()


def test_the_manual_has_every_setting_with_its_default():
    manual = (ROOT / "docs/operators/configuration.md").read_text()
    rows = re.findall(r"^\| `([a-z-]+)` \| (?:`(\S+)` )?\|", manual, re.MULTILINE)
    assert dict(rows) == defaults_of_settings()


def test_the_sample_has_every_setting_with_its_default():
    defaults, sample = defaults_of_settings(), dict(re.findall(r"^#([a-z-]+) = (.*)", SAMPLE, re.MULTILINE))
    assert set(sample) == set(defaults) - {"config"}
    assert all(value == defaults[name] for name, value in sample.items() if defaults[name])


def test_every_line_of_the_sample_can_be_used(site, tmp_path):
    (tmp_path / "cirbus.conf").write_text(re.sub(r"^#(?=[a-z])(?!\S*password)", "", SAMPLE, flags=re.MULTILINE))
    assert site.database in site.cirbus("migrate", "--config", tmp_path / "cirbus.conf").stdout


def test_a_flag_beats_a_variable_which_beats_the_file(site, tmp_path):
    by_flag, by_variable, by_file = (site.another_database() for _ in range(3))
    (tmp_path / "cirbus.conf").write_bytes(f"\ufeff# a comment\r\n\r\n  database-url={by_file}  \r\n".encode())
    file = {"CIRBUS_CONFIG": str(tmp_path / "cirbus.conf")}
    variable = {**file, "CIRBUS_DATABASE_URL": by_variable}
    for flags, env, url in (
        ([], file, by_file),
        ([], variable, by_variable),
        (["--database-url", by_flag], variable, by_flag),
    ):
        assert f'"{url.rpartition("/")[2]}"' in cirbus("migrate", *flags, env=env).stdout


@pytest.mark.parametrize(
    "flags, variables, line, message",
    [
        (["--max-reply-sise=1M"], {}, "", "no flag --max-reply-sise; did you mean --max-reply-size?"),
        (["--events", "no"], {}, "", '--events: expected on|off, found "no"'),
        ([], {"CIRBUS_POLCY": "x"}, "", "variable CIRBUS_POLCY is no setting; did you mean CIRBUS_POLICY?"),
        ([], {"CIRBUS_HEARTBEAT": "soon"}, "", "variable CIRBUS_HEARTBEAT: expected a time"),
        ([], {}, "amqp_url = x", 'cirbus.conf:2: there is no setting "amqp_url"; did you mean "amqp-url"?'),
        ([], {}, "max-request-size = 1TB", "cirbus.conf:2: max-request-size: expected a size"),
        (["--events=on"], {}, "events = maybe", "cirbus.conf:2: events: expected on|off"),
        ([], {}, "policy", 'cirbus.conf:2: expected "key = value"'),
        ([], {"CIRBUS_PORT": "tcp://127.0.0.1:1"}, "", "amqp-url is not set; give --amqp-url, set CIRBUS_AMQP_URL"),
    ],
)
def test_a_mistake_stops_the_start_and_names_its_origin(tmp_path, flags, variables, line, message):
    (tmp_path / "cirbus.conf").write_text(f"# settings\n{line}\n")
    assert message in cirbus("serve", "--config", tmp_path / "cirbus.conf", *flags, env=variables, status=2).stderr
