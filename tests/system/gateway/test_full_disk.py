"""A TMPDIR that runs full, at each step of whatever uses it."""
import io
import random

import openpyxl
import pytest

from harness import bods
from harness.bods import entry
from harness.gateway import Gateway
from harness.small_disk import small_disk, temporary_files_of
from harness.waiting import wait_for

KIB = 1024
HOME = {"registry": "Plant", "category": "Equipment", "category_source": "Site", "source": "MES"}
CHANCE = random.Random(1)
ROWS = [(f"e{number:03}", CHANCE.randbytes(1000).hex()) for number in range(150)]
CSV = "IDInSource,Description\n" + "".join(f"{id},{text}\n" for id, text in ROWS)


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in ("IDInSource", "Description"), *ROWS:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


@pytest.fixture(scope="module")
def disk():
    with small_disk(4096 * KIB) as disk:
        yield disk


@pytest.fixture(scope="module")
def cramped(shared_site, disk):
    gateway = Gateway(shared_site, TMPDIR=str(disk.path))
    yield gateway
    gateway.program.stop()


def first_success(gateway, disk, method, path, **more):
    """Asks with more and more room. Until there is enough, the answer must be 503 and leave nothing behind."""
    for room in range(0, 2048 * KIB, 44 * KIB):
        with disk.filled_but_for(room):
            response = gateway.request(method, f"/api/v1/{path}", **more)
            wait_for(lambda: temporary_files_of(gateway.program) == [], "its files to be closed", 10)
        lines = response.text.splitlines() if "ndjson" in response.headers["Content-Type"] else []
        has_failed_late = bool(lines) and '"event":"problem"' in lines[-1]
        if response.status_code == 200 and not has_failed_late:
            assert room > 0
            return response
        assert '"status":503' in response.text and "make room there, or set TMPDIR" in response.text, response.text
        assert '"code":"no_room"' in response.text and '"hint":' in response.text
        assert has_failed_late or response.headers["Retry-After"]
    pytest.fail("it never had room")


@pytest.mark.parametrize(
    "route, content, more",
    [
        ("import", CSV, {}),
        ("import", CSV, {"sync": "true"}),
        ("import", CSV.encode("utf-16"), {}),
        ("import", workbook(), {}),
        ("inspect", workbook(), {}),
    ],
    ids=["csv", "sync", "utf-16", "workbook", "inspect"],
)
def test_an_upload_is_refused_with_503_until_there_is_room(plant, cramped, disk, route, content, more):
    first_success(cramped, disk, "POST", route, data=content, params=HOME | more)
    assert len(plant.everything().ids) == (len(ROWS) if route == "import" else 0)


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_an_export_is_refused_with_503_until_there_is_room_for_all_of_it(plant, cramped, disk, format):
    plant.bus.accept(bods.create(*(entry(id, descriptions=[text]) for id, text in ROWS)))
    content = first_success(cramped, disk, "GET", "export", params={"format": format}).content
    if format == "csv":
        assert content == plant.cirbus("export").raw
    else:
        assert [(row[4], row[-1]) for row in openpyxl.load_workbook(io.BytesIO(content)).active.values][1:] == ROWS


def test_the_command_line_leaves_no_workbook_that_lacks_rows(plant, disk, tmp_path):
    plant.bus.accept(bods.create(*(entry(id, descriptions=[text]) for id, text in ROWS)))
    with disk.filled_but_for(200 * KIB):
        done = plant.cirbus("export", tmp_path / "out.xlsx", status=1, env={"TMPDIR": str(disk.path)})
        assert "set TMPDIR" in done.stderr and list(tmp_path.iterdir()) == []
    with disk.filled_but_for(40 * KIB):
        assert "No space left" in plant.cirbus("export", disk.path / "out.xlsx", status=1).stderr
    assert list(disk.path.iterdir()) == []
