"""A real file system of a few megabytes, for a program's TMPDIR."""
import contextlib
import os
import subprocess
import tempfile
from pathlib import Path

import pytest


class SmallDisk:
    def __init__(self, path):
        self.path = path

    def free(self):
        facts = os.statvfs(self.path)
        return facts.f_bavail * facts.f_frsize

    @contextlib.contextmanager
    def filled_but_for(self, size):
        filler = self.path / "filler"
        with filler.open("wb") as file:
            os.posix_fallocate(file.fileno(), 0, self.free() - size)
        try:
            yield
        finally:
            filler.unlink()


@contextlib.contextmanager
def small_disk(size):
    """It is mounted in a namespace that ends with its holder, and is reached through that process's root."""
    script = 'mount -t tmpfs -o "size=$1" tmpfs "$0" && echo mounted && read -r _'
    unshare = ["unshare", "--mount"] if os.geteuid() == 0 else ["unshare", "--mount", "--map-root-user"]
    with tempfile.TemporaryDirectory() as mount_point:
        pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        with subprocess.Popen([*unshare, "sh", "-c", script, mount_point, str(size)], **pipes) as holder:
            answer = holder.stdout.readline().strip()
            if answer != "mounted":
                pytest.skip(f"this user cannot mount a file system here: {answer}")
            yield SmallDisk(Path(f"/proc/{holder.pid}/root{mount_point}"))


def temporary_files_of(program):
    """The sizes of the files with no name that it has open."""
    sizes = []
    for descriptor in Path(f"/proc/{program.process.pid}/fd").iterdir():
        with contextlib.suppress(OSError):
            if int(descriptor.name) > 2 and os.readlink(descriptor).endswith(" (deleted)"):
                sizes.append(descriptor.stat().st_size)
    return sizes
