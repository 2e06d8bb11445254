import select
import time


def wait_for(condition, what, timeout=60, pause=0.02, describe=str):
    """Returns the first true value of condition(). If none comes, the failure includes describe()."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}\n{describe()}"
        time.sleep(pause)
    return value


def is_readable(connection, seconds=0):
    """By poll, since select fails on a descriptor past 1023, which a long run of tests can reach."""
    poller = select.poll()
    poller.register(connection, select.POLLIN)
    return bool(poller.poll(seconds * 1000))
