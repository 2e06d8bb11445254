"""cirbus status."""
from harness import bods
from harness.bods import create, entry
from harness.program import on_terminal
from harness.servers import free_port
from harness.waiting import wait_for


def problems(site, *flags, status):
    rows = site.rows("status", *flags, status=status)
    assert all((row["state"] == "problem") == bool(row["advice"]) for row in rows)
    return {row["name"] or row["part"]: row for row in rows if row["advice"]}


def test_all_is_well(site):
    site.serve("--events", "off", "--queue", "cir.extra")
    shared, alone = bods.cirid(1), bods.cirid(2)
    site.bus.accept(create(entry("a", cirid=shared), entry("b", cirid=alone), entry("c"), entry("d")))
    site.bus.accept(create(entry("e", "DCS", cirid=shared), sender="Plant DCS"))
    site.await_index()
    rows = site.rows("status", "--queue", "cir.extra")
    assert [(row["part"], row["name"], row["count"], row["consumers"]) for row in rows[1:6]] == [
        *(("queue", queue, 0, 1) for queue in ("cir.requests", "cir.bulk", "cir.queries", "cir.extra")),
        ("queue", "cir.dead", 0, 0),
    ]
    assert [(row["part"], row["source"], row["count"], row["linked"]) for row in rows[8:]] == [
        ("journal", None, 2, None),
        ("events", None, 2, None),
        ("index", None, 0, None),
        ("registry", "ERP", 4, 1),
        ("registry", "DCS", 1, 1),
    ]
    done = site.cirbus("status")
    assert 'ProcessRegistry from "Plant DCS", accepted' in done.stdout and "4 entries, 25% linked" in done.stdout
    assert done.stderr == ""


def test_many_sources_fit_one_screen(plant, bus):
    bus.accept(create(*(entry("a", f"S{number}") for number in range(40))))
    lines = on_terminal("status", columns=80, env=plant.env).splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 80 and "30 smaller" in lines[-1]
    assert sum(row["part"] == "registry" for row in plant.rows("status")) == 40


def test_nothing_has_been_set_up(site):
    found = problems(site, status=1)
    assert set(found) == {"cir.requests", "cir.bulk", "cir.queries", "cir.dead", "schema"}
    assert "cirbus migrate" in found["schema"]["advice"]


def test_no_processor_and_dead_letters(site):
    site.serve()
    site.bus.ask("<")
    site.processor.stop()
    site.bus.publish(bods.get_registry())
    wait_for(lambda: site.bus.depth("cir.requests") == site.bus.depth("cir.dead") == 1, "the queues to count them")
    found = problems(site, status=1)
    assert (found["cir.requests"]["count"], found["cir.requests"]["consumers"], found["cir.dead"]["count"]) == (1, 0, 1)
    advice = site.cirbus("status", status=1).stderr
    assert '"cirbus serve"' in advice and '"cirbus dead list"' in advice


def test_a_newer_schema(site):
    site.cirbus("migrate")
    site.sql("INSERT INTO cirbus.migration VALUES (999)")
    assert problems(site, status=1)["schema"]["advice"] == "upgrade cirbus"


def test_one_server_being_away_does_not_hide_the_other(plant):
    servers = plant.servers
    for flag, url, part, other in (
        ("--amqp-url", servers.amqp_url(port=free_port()), "broker", "schema"),
        ("--database-url", servers.database_url("cirbus", port=free_port()), "database", "cir.dead"),
    ):
        assert set(problems(plant, flag, url, status=3)) == {part}
        done = plant.cirbus("status", flag, url, status=3)
        assert other in done.stdout and flag[2:] in done.stderr
        assert url.split(":")[2].split("@")[0] not in done.stdout + done.stderr


def test_an_alarm_and_a_database_without_fsync(plant):
    servers = plant.servers
    servers.configure_postgres("fsync", "off")
    servers.stack("ctl", "set_vm_memory_high_watermark", "0.00001")
    try:
        wait_for(lambda: "memory" in servers.evaluate("rabbit_alarm:get_alarms()"), "the alarm")
        found = {row["part"]: row["detail"] for row in problems(plant, status=1).values()}
    finally:
        servers.stack("ctl", "set_vm_memory_high_watermark", "0.4")
        servers.configure_postgres("fsync", "on")
    assert set(found) == {"broker", "database"} and "memory" in found["broker"] and "fsync" in found["database"]
