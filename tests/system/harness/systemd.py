"""The socket on which systemd hears from a service."""
import contextlib
import socket

from .waiting import wait_for


class Systemd:
    def __init__(self, directory):
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind(str(directory / "notify"))
        self.variables = {"NOTIFY_SOCKET": str(directory / "notify"), "WATCHDOG_USEC": "400000"}

    def heard(self):
        """What has come since the last call."""
        messages = []
        with contextlib.suppress(BlockingIOError):
            while True:
                messages.append(self.socket.recv(200, socket.MSG_DONTWAIT))
        return messages

    def await_feeding(self):
        self.heard()
        wait_for(lambda: b"WATCHDOG=1" in self.heard(), "the watchdog to be fed")

    def await_starving(self):
        """Until two of its periods pass unfed."""
        wait_for(lambda: b"WATCHDOG=1" not in self.heard(), "the watchdog to starve", pause=0.8)
