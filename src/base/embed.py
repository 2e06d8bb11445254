#!/usr/bin/python3
"""Writes the C table behind embedded.h, and a depfile that names what went into it.

Usage: embed.py SOURCE_ROOT OUTPUT DEPFILE SCHEMA_DIRECTORY BUNDLE...
"""
import sys
from pathlib import Path


def c_array(index: int, content: bytes) -> str:
    numbers = [str(byte) for byte in content + b"\0"]
    rows = (",".join(numbers[start : start + 32]) for start in range(0, len(numbers), 32))
    return f"static const unsigned char file_{index}[] = {{\n" + ",\n".join(rows) + "};\n"


def c_source(files: dict[str, bytes]) -> str:
    names = sorted(files)
    arrays = "".join(c_array(index, files[name]) for index, name in enumerate(names))
    rows = "".join(
        f'{{"{name}", (const char *)file_{index}, {len(files[name])}}},\n' for index, name in enumerate(names)
    )
    return f'#include "base/embedded.h"\n{arrays}const EmbeddedFile embedded_files[] = {{\n{rows}{{0}}}};\n'


def depfile_word(path: Path) -> str:
    return str(path).replace(" ", "\\ ")


def main(source: Path, output: Path, depfile: Path, schemas: Path, *bundles: Path) -> None:
    own = [*(source / "sql").rglob("*.sql"), source / "src/gateway/api/openapi.json"]
    files = {str(path.relative_to(source)): path.read_bytes() for path in own}
    page = [source / "src/console/index.html", source / "src/console/icon.svg"]
    files |= {f"console/{path.name}": path.read_bytes() for path in (*page, *bundles)}
    files |= {str(path.relative_to(schemas)): path.read_bytes() for path in schemas.rglob("*.xsd")}
    output.write_text(c_source(files), encoding="utf-8")
    # A folder changes when a file or another folder is added to it.
    folders = {path.parent for path in own} | {source / "sql/functions"}
    inputs = sorted({*own, *page, *folders})
    depfile.write_text(f"{depfile_word(output)}: {' '.join(map(depfile_word, inputs))}\n", encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
