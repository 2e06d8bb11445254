"""Runs the system tests for "meson test", or reports a skip where what they need is not installed."""
import importlib.util
import os
import sys
from pathlib import Path

SKIPPED = 77

missing = [
    name for name in ("pytest", "pika", "lxml", "psycopg2", "zeep", "jsonschema") if not importlib.util.find_spec(name)
]
missing += [path for path in ("/usr/lib/rabbitmq", "/usr/lib/postgresql") if not Path(path).exists()]
if missing:
    print(f"missing: {', '.join(missing)}; tests/run installs what the tests need")
    sys.exit(SKIPPED)
os.execv(sys.executable, [sys.executable, "-B", "-m", "pytest", "-q", str(Path(__file__).parent)])
