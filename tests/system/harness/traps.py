"""Triggers that make the database misbehave when an entry of a certain ID is inserted."""
import contextlib

from .waiting import wait_for

GATE = 4711


def on_insert(site, id, statement):
    site.sql(
        f"""CREATE SCHEMA IF NOT EXISTS traps; CREATE SEQUENCE IF NOT EXISTS traps.tries;
                 CREATE FUNCTION traps."{id}"() RETURNS trigger
                     LANGUAGE plpgsql AS $$ BEGIN {statement}; RETURN NEW; END $$;
                 CREATE TRIGGER "{id}" BEFORE INSERT ON cirbus.entry FOR EACH ROW WHEN (NEW.id = '{id}')
                 EXECUTE FUNCTION traps."{id}"()"""
    )


def waiting_at_gate(site):
    return [
        pid
        for pid, in site.sql(f"SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND objid = {GATE} AND NOT granted")
    ]


def await_gate(site):
    return wait_for(lambda: waiting_at_gate(site), "a transaction to reach the gate")[0]


@contextlib.contextmanager
def gate(site, id):
    """While this lasts, the transaction that inserts the entry waits."""
    on_insert(site, id, f"PERFORM pg_advisory_xact_lock({GATE})")
    with site.session() as keeper:
        keeper.execute(f"SELECT pg_advisory_lock({GATE})")
        yield
