"""Files as they really come. No server is needed: --emit shows what would be sent."""
import pytest


ROWS = [
    ["IDInSource", "Name", "Description", "Parts"],
    ["000010004711", "Kühler", 'a, b; c | d\te\n"f"', "x;y;z"],
    ["1E5", '6" pipe', "", "u;v;w"],
]
MEANING = [
    ("000010004711", "Kühler", ['a, b; c | d\te\n"f"'], [("Parts", [(None, "x;y;z", None)], None)]),
    ("1E5", '6" pipe', [], [("Parts", [(None, "u;v;w", None)], None)]),
]


def written(rows=ROWS, separator=",", end="\n", pad="", last=""):
    def cell(text):
        return '"' + text.replace('"', '""').replace("\n", end) + '"' if separator in text or "\n" in text else text

    return "".join(separator.join(pad + cell(text) + pad for text in row) + last + end for row in rows)


FORMS = {
    "plain": (written(), "encoding UTF-8, separator comma, header on line 1"),
    "BOM": (written().encode("utf-8-sig"), "UTF-8"),
    "UTF-16": (written(separator="\t", end="\r\n").encode("utf-16"), "UTF-16LE, separator tab"),
    "UTF-16 big-endian, no BOM": (written().encode("utf-16-be"), "UTF-16BE"),
    "Windows-1252": (written(separator=";").encode("cp1252"), "Windows-1252 (assumed"),
    "semicolon": (written(separator=";"), "semicolon"),
    "bar": (written(separator="|"), "bar"),
    "sep=": ("sep=;\r\n" + written(separator=";"), "semicolon, header on line 2"),
    "sep= of another character": ("sep=^\n" + written(separator="^"), '"^"'),
    "CRLF": (written(end="\r\n"), "line 1"),
    "CR": (written(end="\r"), "line 1"),
    "no last line end": (written()[:-1], "line 1"),
    "titles": ("Equipment list; March, 2026\nExported,2026-03-02,,\n\n" + written(), "header on line 4"),
    "blank rows": (
        "\n,,,\n" + written([ROWS[0], [], ROWS[1], [""] * 4, [" "], ROWS[2], []]) + "\x1a",
        "header on line 3",
    ),
    "trailing separators": (written(last=","), "comma"),
    "trailing separators below the header": (written(ROWS[:1]) + written(ROWS[1:], last=",,"), "comma"),
    "padded": (written(pad="  "), "comma"),
    "padded inside quotes": (written([[f"\u00a0{text} \n" for text in row] for row in ROWS]), "comma"),
    "header's case and spacing": (
        written([["id in_source", "TAG", " description", "Parts"], *ROWS[1:]]),
        'IDInSource (from "id in_source")',
    ),
    "forced text": (written([ROWS[0], ['="000010004711"', *ROWS[1][1:]], ROWS[2]]), "comma"),
    "the header repeated": (written([*ROWS[:2], ROWS[0], ROWS[2]]), "comma"),
    "a row repeated": (written([*ROWS, ROWS[1]]), "comma"),
}


@pytest.mark.parametrize("form", FORMS)
def test_loads_like_a_clean_one_and_says_how(emit, form):
    content, said = FORMS[form]
    done = emit(content)
    assert done.meaning == MEANING and said in done.stderr and "warning" not in done.stderr


@pytest.mark.parametrize(
    "form", ["{}", "Cross-reference, March\n\n{}", "Cross-reference;;\nby;Engineering;\n{}", "sep=;\n{}"]
)
def test_a_cross_references_header_is_found_without_known_names(emit, form):
    done = emit(form.format("ERP;DCS;Historian\n1;P,1;\n2;;S,2\n3;P,3;S3\n"), "--cross-reference", source=())
    assert [(member["source"], member["id"]) for member in done.bods[0].each("Member")] == [
        ("ERP", "1"),
        ("DCS", "P,1"),
        ("ERP", "2"),
        ("Historian", "S,2"),
        ("ERP", "3"),
        ("DCS", "P,3"),
        ("Historian", "S3"),
    ]


def test_the_choices_can_be_overridden(emit):
    content = 'a "title\nIDInSource:Name\nč:x\nIDInSource:Name\n1:ř\n'.encode("cp1250")
    assert emit(content, "--encoding", "windows-1250", "--delimiter", ":", "--header-row", "4").meaning == [
        ("1", "ř", [], [])
    ]


def test_one_column(emit):
    assert [row[0] for row in emit("IDInSource\nP,1\nP-2\n").meaning] == ["P,1", "P-2"]


def test_columns(emit):
    content = (
        "Equipment,Name,Text,Category,Source ID,Inactive,Power,Power::unit,Flow [l/s],Note,Parts\n"
        "1,n,t,M,,Yes,5,kW,2,x,a; b;\n2,,,,DCS,0,,,,,\n"
    )
    done = emit(
        content,
        "--map",
        "IDInSource=equipment",
        "--map",
        "Name=Text",
        "--map",
        "Number=Equipment",
        "--ignore",
        "Note",
        "--split",
        ";",
    )
    first, second = done.entries.values()
    assert [key[3:] for key in done.entries] == [("1", "ERP"), ("2", "DCS")] and (
        first["name"],
        first["inactive"],
        second["inactive"],
    ) == ("t", True, False)
    assert {name: [text for _, text, _ in values] for name, values, _ in first["properties"]} == {
        "Number": ["1"],
        "Name": ["n"],
        "Category": ["M"],
        "Power": ["5"],
        "Flow [l/s]": ["2"],
        "Parts": ["a", "b"],
    }
    assert first["properties"][3][1] == [(None, "5", "kW")]


DAMAGE = {
    "two columns for one field": ("IDInSource,Inactive,inactive\n1,y,n\n", ":1: columns 2", "--ignore '#3'"),
    "a short row": (
        'IDInSource,A,B\n1,"two\nlines",3\n2,3\n',
        ":4: the row has 2 cells and the header 3",
        "add the missing",
    ),
    "a long row": ("IDInSource,A\r\n1,2\r\n2,3,4\r\n", ":3: the row has 3 cells and the header 2", "in quotes"),
    "a value with no heading": ("IDInSource,,B\n1,2,3\n", ":2: column 2 has a value but no name", "name it"),
    "a key with different values": (
        "IDInSource,A\n1,x\n2,x\n1,y\n",
        ':4: the identifier "1" is on line 2 too',
        "keep one",
    ),
    "an unclosed quote": ('IDInSource,A\n1,x\n2,"open\n3,y\n', ":3: a cell starts with a quote", "close it"),
    "an unclosed quote before another": (
        'IDInSource,A\n1,"open\n2,y\n3,"z"\n',
        ":2: a cell starts with a quote",
        "close it",
    ),
    "a cut xlsx": (b"PK\x03\x04\x14\x00", ": this workbook is damaged or cut short", "save it again"),
    "a cut xls": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ": this is no .xls workbook", "save it as .xlsx"),
    "JSON": ('{\n "tags": []}', ":1: this is not CSV or a workbook but JSON", "export"),
    "a JSON array": ('[\n {"IDInSource": 1}]'.encode("utf-16"), ":1: this is not CSV or a workbook but JSON", "CSV"),
    "HTML": ("\ufeff<!DOCTYPE html>\n<table>", ":1: this is not CSV or a workbook but HTML", ".xlsx"),
    "mixed encodings": (
        "IDInSource\nü\n".encode() + "ü\n".encode("cp1252"),
        ":3: a byte that is not UTF-8",
        "--encoding",
    ),
    "half a UTF-16 character": ("IDInSource\na\n".encode("utf-16") + b"x", ":3: a byte that is not UTF-16LE", "mend"),
    "empty": ("", ":1: there is nothing here", "header"),
    "no identifier column": ("Equipment,Name\n1,a\n", ":1: found no header row", "--map IDInSource=COLUMN"),
    "a blank identifier": ("IDInSource,A\n,x\n", ':2: "IDInSource" is blank', "fill it in"),
    "a long identifier": ("IDInSource\n" + "x" * 1001, ":2: ", "limit of 1000 bytes"),
    "a control character": ("IDInSource,A\n1,\x1b[0m\n", ':2: "A" has a control character', "remove"),
    "a bad CIRID": ("IDInSource,CIRID\n1,17\n", ':2: "CIRID" is "17", which is no UUID', "--link-by"),
    "a bad flag": ("IDInSource,Inactive\n1,maybe\n", ':2: "Inactive" is "maybe"', "true or false"),
    "a bad language": ("IDInSource,Description,Description::languageID\n1,x,not one\n", ":2: ", "languageID"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_is_named_by_line_and_cause_and_nothing_is_sent(emit, damage):
    content, cause, remedy = DAMAGE[damage]
    done = emit(content, status=1)
    assert f"in.csv{cause}" in done.stderr and remedy in done.stderr and done.bods == []


def test_a_separator_that_could_be_either_is_not_guessed(emit):
    assert "could be comma or semicolon" in emit("A,B;C\n1,2;3\n", "--cross-reference", source=(), status=1).stderr


@pytest.mark.parametrize(
    "mangled",
    [
        "1.00047E+11",
        "1,00047E+11",
        "1E+20",
        "10004711.0",
        "10,004,711",
        "03-Mar",
        "Jan-12",
        "-",
        "Total",
        "GRAND TOTAL:",
        "Summe",
    ],
)
def test_a_mangled_identifier_is_loaded_with_a_warning(emit, mangled):
    done = emit(f"IDInSource;A\nfine;1.5E+10\n{mangled};x\n")
    assert (
        done.stderr.count("warning") == 1
        and f'in.csv:3: warning: "IDInSource" is {mangled}' in done.stderr
        and done.meaning[1][0] == mangled
    )


@pytest.mark.parametrize("placeholder", ["-", "n/a", "#N/A"])
def test_a_placeholder_links_nothing(emit, placeholder):
    assert (
        f'in.csv:2: "DCS" is {placeholder}'
        in emit(f"ERP,DCS\n1,{placeholder}\n", "--cross-reference", source=(), status=1).stderr
    )


@pytest.mark.parametrize(
    "flags, message",
    [
        ([], "give --source"),
        (["--source", " "], "expected an identifier"),
        (["--source", "E", "--map", "Name"], "FIELD=COLUMN"),
        (["--source", "E", "--delimiter", "both"], "--delimiter"),
        (["--source", "E", "--encoding", "klingon"], "--encoding"),
        (["--source", "E", "--merge"], "--link-by"),
    ],
)
def test_wrong_flags(emit, flags, message):
    assert message in emit("IDInSource\n1\n", *flags, source=(), status=2).stderr
