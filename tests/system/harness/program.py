"""Running the cirbus binary."""
import contextlib
import functools
import os
import re
import signal
import subprocess
import tempfile
import termios
from pathlib import Path

from .paths import CIRBUS
from .waiting import wait_for

SANITIZER_STATUS = 99


def memory_of(pid, field="VmHWM"):
    """In bytes; by default the peak."""
    return int(Path(f"/proc/{pid}/status").read_text().split(f"{field}:")[1].split()[0]) * 1024


def environment_with(variables):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("CIRBUS_", "PG"))}
    return {
        **inherited,
        "ASAN_OPTIONS": f"exitcode={SANITIZER_STATUS}",
        "UBSAN_OPTIONS": f"halt_on_error=1:print_stacktrace=1:exitcode={SANITIZER_STATUS}",
        **variables,
    }


def cirbus(*arguments, status=0, stdin=b"", env=None, cwd=None, timeout=120):
    """Runs a subcommand, and checks its exit status; None is yes or no. The result's stdout and stderr are text."""
    done = subprocess.run(
        [CIRBUS, *map(str, arguments)],
        input=stdin.encode() if isinstance(stdin, str) else stdin,
        capture_output=True,
        env=environment_with(env or {}),
        cwd=cwd,
        timeout=timeout,
    )
    done.raw = done.stdout
    done.stdout, done.stderr = done.stdout.decode(errors="replace"), done.stderr.decode()
    allowed = (0, 1) if status is None else (status,)
    assert done.returncode in allowed, f"exit status {done.returncode}\n{done.stdout[-2000:]}\n{done.stderr[-4000:]}"
    return done


class Background:
    """A subcommand that keeps running, such as serve, with all its output in `log`."""

    def __init__(self, *arguments, env, program=CIRBUS):
        self.file = tempfile.NamedTemporaryFile(prefix="cirbus-log-")
        self.process = subprocess.Popen(
            [program, *map(str, arguments)],
            env=environment_with(env),
            stdin=subprocess.DEVNULL,
            stdout=self.file,
            stderr=self.file,
        )

    @property
    def log(self):
        return Path(self.file.name).read_text()

    def await_log(self, text, count=1):
        def seen():
            running = self.process.poll() is None
            found = self.log.count(text) >= count
            assert found or running, f"it exited with {self.process.returncode}:\n{self.log[-4000:]}"
            return found

        wait_for(seen, f"{text!r} in the log", describe=lambda: self.log[-4000:])
        return self

    def signal(self, number):
        self.process.send_signal(number)

    @contextlib.contextmanager
    def frozen(self):
        self.signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.signal(signal.SIGCONT)

    def memory(self, field="VmHWM"):
        return memory_of(self.process.pid, field)

    def cpu_seconds(self):
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def kill(self):
        assert self.process.poll() is None, self.log[-4000:]
        self.process.kill()
        self.process.wait()

    def stop(self):
        """A clean exit also means that no sanitizer found anything, leaks included."""
        if self.process.returncode is None:
            self.signal(signal.SIGCONT)
            self.signal(signal.SIGTERM)
            assert self.process.wait(60) == 0, self.log[-6000:]


def subcommands():
    return re.findall(r"^  ([a-z]+(?: [a-z]+)?)  +\w", cirbus("--help").stdout, re.MULTILINE)


@functools.cache
def defaults_of_settings():
    """Each setting that any subcommand's help lists, with its default if it has one."""
    helps = (cirbus(*name.split(), "--help").stdout for name in subcommands())
    listed = " ".join(text.partition("\nSettings")[2].partition("\nExample")[0] for text in helps)
    items = (" ".join(item.split()) for item in listed.split("\n  --")[1:])
    return {item.split()[0]: "".join(re.findall(r"\(default: (\S+)\)", item)) for item in items}


def on_terminal(*arguments, columns, env):
    """What a subcommand shows on a terminal of that width."""
    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (50, columns))
    process = subprocess.Popen([CIRBUS, *map(str, arguments)], stdout=theirs, stderr=theirs, env=environment_with(env))
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError), open(ours, "rb", buffering=0) as screen:
        while part := screen.read(65536):
            shown += part
    assert process.wait() == 0, shown
    return shown.decode()
