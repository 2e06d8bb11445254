"""Writes the records of an .xls one by one, for forms that LibreOffice does not write. Rows and columns are from 0."""
import struct

from .compound_file import CompoundFile

BIFF5, BIFF8 = 0x0500, 0x0600
GLOBALS, WORKSHEET, CHART = 0x0005, 0x0010, 0x0020
LONGEST_RECORD = 8224

ARRAY = 0x0221
BOF = 0x0809
BOOLERR = 0x0205
BOUNDSHEET = 0x0085
CODEPAGE = 0x0042
CONTINUE = 0x003C
DATEMODE = 0x0022
DIMENSIONS = 0x0200
EOF = 0x000A
FILEPASS = 0x002F
FONT = 0x0031
FORMAT = 0x041E
FORMULA = 0x0006
LABEL = 0x0204
LABELSST = 0x00FD
MERGECELLS = 0x00E5
MULRK = 0x00BD
NUMBER = 0x0203
RK = 0x027E
RSTRING = 0x00D6
SST = 0x00FC
STRING = 0x0207
XF = 0x00E0
CELL_KINDS = {BOOLERR, FORMULA, LABEL, LABELSST, MULRK, NUMBER, RK, RSTRING}


def record(kind, data=b"", *continuations):
    first = struct.pack("<HH", kind, len(data)) + data
    return first + b"".join(record(CONTINUE, more) for more in continuations)


def substream(kind, *records, version=BIFF8):
    bof = struct.pack("<HH", version, kind).ljust(16 if version == BIFF8 else 8, b"\0")
    return record(BOF, bof) + b"".join(records) + record(EOF)


def narrow(text):
    """The flags and characters of a BIFF8 string, at one byte each."""
    return b"\0" + text.encode("latin-1")


def wide(text):
    return b"\1" + text.encode("utf-16-le", "surrogatepass")


def string(text, length_format="<H"):
    """Of BIFF8 from a str, and of BIFF5 from bytes."""
    if isinstance(text, bytes):
        return struct.pack(length_format, len(text)) + text
    return struct.pack(length_format, len(wide(text)) // 2) + (narrow(text) if text.isascii() else wide(text))


def cell(kind, row, column, value, *continuations, style=0):
    return record(kind, struct.pack("<HHH", row, column, style) + value, *continuations)


def label(row, column, text, style=0):
    return cell(LABEL, row, column, string(text), style=style)


def shared(row, column, index):
    return cell(LABELSST, row, column, struct.pack("<I", index))


def number(row, column, value, style=0):
    return cell(NUMBER, row, column, struct.pack("<d", value), style=style)


def formula(row, column, result, tokens=b"\x1e\1\0"):
    """`result` is a number, or a kind and a code. The formula itself is =1 unless `tokens` says otherwise."""
    stored = struct.pack("<BxB3xH", *result, 0xFFFF) if isinstance(result, tuple) else struct.pack("<d", result)
    return cell(FORMULA, row, column, stored + struct.pack("<6xH", len(tokens)) + tokens)


def merged(*ranges):
    """Each is top, bottom, left and right."""
    return record(MERGECELLS, struct.pack("<H", len(ranges)) + b"".join(struct.pack("<4H", *one) for one in ranges))


def shared_strings(count, first, *continuations):
    return record(SST, struct.pack("<II", count, count) + first, *continuations)


def long_shared_string(text):
    parts = [narrow(text[at:at + 8000]) for at in range(0, len(text), 8000)]
    return shared_strings(1, struct.pack("<H", len(text)) + parts[0], *parts[1:])


def code_page(value):
    return record(CODEPAGE, struct.pack("<H", value))


def biff5_font(character_set):
    return record(FONT, struct.pack("<5H4B", 200, 0, 0x7FFF, 400, 0, 0, 0, character_set, 0) + string(b"Arial", "<B"))


def style(font=0, number_format=0):
    return record(XF, struct.pack("<HHHH", font, number_format, 1, 0xFC00) + b"\0\xfc" + bytes(10))


def sheet_entry(name, offset, is_hidden=False, is_chart=False):
    return record(BOUNDSHEET, struct.pack("<IBB", offset, is_hidden, 2 * is_chart) + string(name, "<B"))


def dimensions(records, version):
    """The range that holds the cells among `records`."""
    headers = [struct.unpack_from("<HxxHH", one.ljust(8, b"\0")) for one in records]
    places = [(row, column) for kind, row, column in headers if kind in CELL_KINDS] or [(0, 0)]
    row_count, column_count = (max(numbers) + 1 for numbers in zip(*places))
    return record(DIMENSIONS, struct.pack("<IIHHxx" if version == BIFF8 else "<4Hxx", 0, row_count, 0, column_count))


def workbook(sheets, *global_records, version=BIFF8, hidden=(), charts=()):
    """A stream of records. `sheets` has each sheet's records by its name."""
    bodies = [
        substream(CHART if name in charts else WORKSHEET, dimensions(records, version), *records, version=version)
        for name, records in sheets.items()
    ]

    def globals_for(offset):
        entries = []
        for name, body in zip(sheets, bodies):
            entries.append(sheet_entry(name, offset, name in hidden, name in charts))
            offset += len(body)
        return substream(GLOBALS, *global_records, *entries, version=version)

    return globals_for(len(globals_for(0))) + b"".join(bodies)


def xls(stream, name="Workbook", **layout):
    return CompoundFile({name: stream}, **layout).finish()
