"""Vendors' exports, code pages, and the flags that say what a file means. No server is needed."""
import shlex

import pytest

from harness.imports import values_of
from harness.program import cirbus


@pytest.fixture
def load(emit):
    return lambda content, key, *flags, **more: emit(content, "--map", f"IDInSource={key}", *flags, **more)


INTOUCH = (
    ":mode=ask\r\n:IODisc,Group,ItemName,Comment\r\nFan_Run,Fans,Q4.0,Running\r\n"
    ":MemoryInt,Group\r\n:IOReal,Group,Comment,EngUnits,ItemName\r\nFlow,Water,Inlet,l/s,MD8\r\n"
)
LOGIX = (
    'remark,"CSV-Import-Export"\r\nremark,"Date = Monday"\r\n0.3\r\nTYPE,SCOPE,NAME,DESCRIPTION,DATATYPE\r\n'
    'TAG,,Faults,"Word","DINT"\r\nCOMMENT,,Faults,"Bit 0",\r\nTAG,Fan1,Timer,"","TIMER"\r\n'
    'TYPE,SCOPE,ROUTINE,COMMENT\r\nRCOMMENT,Fan1,Main,"Start"\r\n'
    'TYPE,SCOPE,NAME,DESCRIPTION,DATATYPE\r\nTAG,Fan2,Timer,"","TIMER"\r\n'
)
IFIX = (
    "[NodeName : SCADA1,Database : PLANT]\r\n\r\n[BLOCK TYPE,TAG,HIGH LIMIT]\r\n!A_NAME,A_TAG,A_EHI!\r\n\r\n"
    '"AI","FT1","100"\r\n\r\n[BLOCK TYPE,TAG,OPEN TAG,CLOSE TAG]\r\n!A_NAME,A_TAG,A_OPEN,A_CLOSE!\r\n\r\n'
    '"DI","XS1","OFF","ON"\r\n[--------End of Block List--------]\r\n'
)
PAGE = "03.03.2026   List   {}\n" + "-" * 24 + "\n|Equipment|Text   |Text|\n|" + "-" * 22 + "|\n{}\n" + "-" * 24 + "\n"
RULED = PAGE.format(1, '|501      |"A" fan|x   |') + "\n" + PAGE.format(2, '|502      |2" pipe|y   |')


@pytest.mark.parametrize("key", [":IOReal", ":IODisc"])
def test_each_intouch_section_is_read_under_its_own_header(load, key):
    assert values_of(load(INTOUCH, key)) == {
        "Fan_Run": {"Group": ["Fans"], "ItemName": ["Q4.0"], "Comment": ["Running"]},
        "Flow": {"Group": ["Water"], "ItemName": ["MD8"], "Comment": ["Inlet"], "EngUnits": ["l/s"]},
    }
    assert values_of(load(INTOUCH, key, "--section", ":IOReal", "--only", "EngUnits")) == {
        "Flow": {"EngUnits": ["l/s"]}
    }


def test_logix_tags_are_told_apart_by_scope(load):
    done = load(LOGIX, "{SCOPE}/{NAME}", "--rows", "TYPE=TAG")
    assert list(values_of(done)) == ["Faults", "Fan1/Timer", "Fan2/Timer"] and "warning" not in done.stderr
    unfiltered = load(LOGIX, "{SCOPE}/{NAME}", "--rows", "TYPE!=COMMENT")
    assert 'in.csv:9: warning: 1 row(s), from here, are in sections that have no column "NAME"' in unfiltered.stderr
    assert "none of its 5 rows" in load(LOGIX, "NAME", "--rows", "TYPE=tag", status=1).stderr


@pytest.mark.parametrize(
    "key, names", [("TAG", ["BLOCK TYPE", "HIGH LIMIT", "CLOSE TAG"]), ("A_TAG", ["A_NAME", "A_EHI", "A_CLOSE"])]
)
def test_ifix_is_read_by_either_of_its_headers(load, key, names):
    found = values_of(load(IFIX, key))
    assert list(found) == ["FT1", "XS1"] and found["FT1"] == {names[0]: ["AI"], names[1]: ["100"]}
    assert found["XS1"][names[2]] == ["ON"]


def test_a_ruled_list_of_several_pages_with_a_repeated_heading(load):
    assert values_of(load(RULED, "Equipment")) == {"501": {"Text": ['"A" fan', "x"]}, "502": {"Text": ['2" pipe', "y"]}}
    assert values_of(load(RULED, "Equipment", "--ignore", "Text")) == {"501": {}, "502": {}}
    assert values_of(load(RULED, "Equipment", "--ignore", "#3"))["501"] == {"Text": ["x"]}
    assert "as in '#4'" in load(RULED, "Equipment", "--map", "Name=Text", status=1).stderr


def test_headings_in_brackets_are_not_taken_for_ifixs(load):
    assert list(values_of(load("[Tag]\na\n", "[Tag]"))) == ["a"]
    assert values_of(load("[Tag],[Unit]\n[a,b]\n", "[Tag]")) == {"[a": {"[Unit]": ["b]"]}}


def test_sap_ends_a_row_at_its_last_value(load):
    assert values_of(load("List\n\n\tEquipment\tRoom\tText\n\n\t501\t12\n", "Equipment")) == {"501": {"Room": ["12"]}}


def test_a_row_that_only_starts_like_the_header_is_data(load):
    assert list(values_of(load("Field,Meaning\nField,The name\nSize,Its length\n", "Field"))) == ["Field", "Size"]


def test_a_stray_quote_spoils_only_its_row(load, tmp_path):
    content = 'Tag,Text\na,"fine"\nb,"6" line"\nc,"two\nlines"\nd,"open\ne,last\n'
    done = load(content, "Tag", "--partial", "--rejects", "bad.csv", status=1)
    assert values_of(done) == {"a": {"Text": ["fine"]}, "c": {"Text": ["two\nlines"]}, "e": {"Text": ["last"]}}
    assert [line.split(",")[0] for line in (tmp_path / "bad.csv").read_text().splitlines()[1:]] == ["3", "6"]


def test_text_that_quotes_nothing(load):
    assert values_of(load('Tag\tText\na\t"A" side\nb\t"open\n', "Tag")) == {
        "a": {"Text": ['"A" side']},
        "b": {"Text": ['"open']},
    }
    swallowing = 'Tag\tText\na\t"open\nb\tpipe 6"\n'
    assert "--no-quotes" in load(swallowing, "Tag").stderr
    assert list(values_of(load(swallowing, "Tag", "--no-quotes"))) == ["a", "b"]


def test_a_tag_beside_a_name_is_a_property(emit):
    assert emit("IDInSource,Tag,Name\n1,P-1,Pump\n").meaning == [
        ("1", "Pump", [], [("Tag", [(None, "P-1", None)], None)])
    ]


@pytest.mark.parametrize(
    "template, ids",
    [
        ("{Site}/{Asset}", ["N/WMT:7.PV", "WMT:0012.PV"]),
        ("{Asset|after:WMT:|before:.}", ["7", "0012"]),
        ("E{Asset|after::|before:.|digits:3}", ["E007", "E012"]),
        ("{Site|or:Asset}", ["N", "WMT:0012.PV"]),
        ("Odd {name}", ["x", "y"]),
    ],
)
def test_a_template_builds_a_value(load, template, ids):
    assert list(values_of(load("Site,Asset,Odd {name}\nN,WMT:7.PV,x\n,WMT:0012.PV,y\n", template))) == ids


@pytest.mark.parametrize(
    "template, status, told",
    [
        ("{Asset}/{Site}", 1, ':2: "{Asset}/{Site}" is blank'),
        ("{Asset|after:PI:}", 0, ':2: warning: "7" has no "PI:"'),
        ("{Asset|upper}", 2, "|after:TEXT"),
        ("{Plant}/{Asset}", 1, 'no column is named "Plant"'),
    ],
)
def test_a_template_that_does_not_fit_says_so(load, template, status, told):
    assert told in load("Site,Asset\n,7\n", template, status=status).stderr


def test_a_column_that_is_only_called_sourceid(load):
    rows = "tag,sourceId\na,TS-1\nb,TS-2\n"
    assert "--ignore 'sourceId'" in load(rows, "tag", status=1).stderr
    assert "warning: no row is of --source ERP" in load(rows + "c,TS-2\n", "tag").stderr
    assert "warning" not in load(rows + "c,\n", "tag").stderr


def test_parents_that_are_given_by_another_column(load):
    rows, flags = "No,Tag,Above\n3,Motor,2\n1,Unit,\n2,Pump,1\n4,Stray,99\n", ["--map", "ParentEntityID=Above"]
    assert "--parent-key 'No'" in load(rows, "Tag", *flags).stderr and "warning" not in load(rows, "No", *flags).stderr
    done = load(rows, "Tag", *flags, "--parent-key", "No", "--ignore", "No")
    parents = {"Motor": {"ParentEntityID": ["Pump"]}, "Unit": {}, "Pump": {"ParentEntityID": ["Unit"]}, "Stray": {}}
    assert values_of(done) == parents and 'in.csv:5: warning: no row has 99 in "No"' in done.stderr
    twice = load(rows + "2,Other,\n", "Tag", *flags, "--parent-key", "No", status=1)
    assert 'in.csv:2: its parent could be "Other" or "Pump"' in twice.stderr


TEXTS = {
    "cp1252": ["Kühler für Öl, Größe 2", "Débit d’entrée 3 m³/h", "Válvula de presión", "Ø 25 mm ± 5 °C", "Kjølevæske"],
    "cp1250": ["Čerpadlo napájecí vody, měřič tlaku", "Pompa wody zasilającej, ciśnienie", "Hűtővíz előremenő ág"],
    "cp1251": ["Насос питательной воды", "Датчик давления на входе"],
    "cp1253": ["Αντλία νερού τροφοδοσίας"],
    "cp1254": ["Besleme suyu pompası, çıkış sıcaklığı"],
    "cp850": ["Kühler für Öl, Größe 2"],
    "gbk": ["给水泵出口压力", "冷却水循环泵电机温度"],
    "big5": ["給水泵出口壓力控制閥"],
    "cp932": ["給水ポンプの出口圧力"],
    "cp949": ["급수 펌프 출구 압력"],
}


@pytest.mark.parametrize("count", [1, 40])
@pytest.mark.parametrize("codec, text", [(codec, text) for codec, texts in TEXTS.items() for text in texts])
def test_no_code_page_loads_garbled(emit, codec, text, count):
    content = ("IDInSource;Name\n" + "".join(f"P{n};{text}\n" for n in range(count))).encode(codec)
    done = emit(content, status=None)
    if done.returncode == 0:
        assert {name for _, name, _, _ in done.meaning} == {text} and "assumed, and it reads" in done.stderr
    else:
        assert codec != "cp1252" and "--encoding " in done.stderr and done.bods == []
        assert emit(content, "--encoding", codec).meaning[0][1] == text


def test_a_short_chinese_file_is_refused_with_its_encoding_first(emit):
    assert '--encoding GB18030 reads "阀门"' in emit("IDInSource,Name\n1,阀门\n".encode("gbk"), status=1).stderr


GUESSED = {
    "an index": ("Rev 3\nItem,Service,Tag No,Range\n1,Feed water,FT-101,0-5\n2,Feed water,FT-102,0-6\n", "FT-101"),
    "one column": ("Tags of Bob's\nFT-101\nFT-102\n", "FT-101"),
    "a heading of two lines": ('"Tag\nnumber";Text\nFT-101;a b\nFT-102;a b\n', "FT-101"),
    "a source for each row": ("name,sourceId\nFT-101,1\nFT-102,2\n", "FT-101"),
    "a key of two columns": ("Site,Asset\nN,P1\nN,P2\nS,P1\nS,P2\n", "N/P1"),
    "a bad row": ("Tag,Text\nFT-101,a b\nFT-102,a,b\n", "FT-101"),
    "InTouch": (INTOUCH, "Fan_Run"),
    "Logix": (LOGIX, "Faults"),
    "iFIX": (IFIX, "FT1"),
    "SAP": (RULED, "501"),
}


@pytest.mark.parametrize("typed", [[], ["--map", "IDInSource=Mistyped"]])
@pytest.mark.parametrize("kind", GUESSED)
def test_the_command_that_is_guessed_loads_the_file(tmp_path, kind, typed):
    content, first_id = GUESSED[kind]
    (tmp_path / "it's a list.csv").write_text(content)
    advice = cirbus("import", "it's a list.csv", "--emit", "out", *typed, status=1, cwd=tmp_path).stderr
    assert "EXAMPLES" in advice and first_id.split("/")[-1] in advice
    cirbus(*shlex.split(advice.splitlines()[-1])[1:], status=int(kind == "a bad row"), cwd=tmp_path)
    assert f"<IDInSource>{first_id}<" in next((tmp_path / "out").iterdir()).read_text()


def test_a_file_that_may_be_a_cross_reference_is_called_that():
    assert "--cross-reference" in cirbus("import", "-", stdin="ERP,DCS\n100471,P-101\n100472,P-102\n", status=1).stderr
    assert "--cross-reference" not in cirbus("import", "-", stdin="Tag,Text\nP-1,A pump\nK-2,A fan\n", status=1).stderr
