"""Where the source tree and the build under test are."""
import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("TEST_BUILD", ROOT / "build")).resolve()
CIRBUS = BUILD / "cirbus"
SCHEMAS = BUILD / "bod-schemas" / "schemas"
EXAMPLES = ROOT / "examples"
