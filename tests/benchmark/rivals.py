"""What cirbus is measured beside."""
import dataclasses
import subprocess
from pathlib import Path

from harness.paths import BUILD, ROOT


@dataclasses.dataclass
class Rivals:
    conventional: str | None = None
    commit: str | None = None
    matching_sets: str | None = None
    earlier: Path | None = None  # cirbus, as that commit builds it


def build_commit(commit):
    """Once; it is kept beside the benchmark's own build."""
    name = subprocess.check_output(["git", "-C", ROOT, "rev-parse", "--verify", f"{commit}^{{commit}}"], text=True)
    source = BUILD / "commits" / name.strip()
    if not (source / "build/cirbus").exists():
        source.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", name.strip()])
        subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
        for command in ["meson", "setup", "build"], ["ninja", "-C", "build", "cirbus"]:
            subprocess.run(command, cwd=source, check=True, stdout=subprocess.DEVNULL)
    return source / "build/cirbus"
