#!/usr/bin/python3
"""Bundles the console into one script and one style sheet beside it, and writes a depfile.

Usage: bundle.py ESBUILD ENTRY OUTPUT DEPFILE
"""
import os
import subprocess
import sys
from pathlib import Path

# Debian's React, unless NODE_PATH names another.
PACKAGES = os.environ.get("NODE_PATH", "") + ":/usr/share/nodejs"
FLAGS = ["--bundle", "--minify", "--target=es2020", "--jsx=automatic", '--define:process.env.NODE_ENV="production"']


def main(esbuild: Path, entry: Path, output: Path, depfile: Path) -> int:
    own = [path for path in entry.parent.iterdir() if path.name != "node_modules"]
    sources = [entry.parent, *own, *(path for folder in own for path in folder.rglob("*"))]
    words = [str(path).replace(" ", "\\ ") for path in (output, *sources)]
    depfile.write_text(f"{words[0]}: {' '.join(words[1:])}\n", encoding="utf-8")
    command = [str(esbuild), str(entry), f"--outfile={output}", "--log-level=warning", *FLAGS]
    return subprocess.run(command, env={**os.environ, "NODE_PATH": PACKAGES}, check=False).returncode


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:5])))
