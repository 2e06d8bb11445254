#include "table/xls/book.h"

#include "base/text.h"

/* Offsets in the data of records. */
enum {
    BOF_VERSION = 0,
    BOF_KIND = 2,
    BOUNDSHEET_OFFSET = 0,
    BOUNDSHEET_VISIBILITY = 4,
    BOUNDSHEET_KIND = 5,
    BOUNDSHEET_NAME = 6,
    FONT_CHARACTER_SET = 12,
    FORMAT_NUMBER = 0,
    FORMAT_CODE = 2,
    SST_UNIQUE_COUNT = 4,
    XF_FONT = 0,
    XF_FORMAT = 2,
};

enum {
    VERSION_BIFF5 = 0x0500,
    VERSION_BIFF8 = 0x0600,
    VERSION_MASK = 0xFF00,
    BOF_KIND_WORKSHEET = 0x0010,
    BOUNDSHEET_KIND_WORKSHEET = 0,
    VISIBILITY_MASK = 0x03,
    UTF16_CODE_PAGE = 1200,
    SKIPPED_FONT_NUMBER = 4,
};

enum { MOST_SHEETS = 10000, MOST_STYLES = 65536, MOST_FONTS = 65536, LONGEST_SHEET_NAME = 200 };

static uint16_t font_code_page(const XlsBook *book, size_t style) {
    if (style >= book->styles.count)
        return NO_CODE_PAGE;
    size_t font = book->styles.items[style].font;
    if (font == SKIPPED_FONT_NUMBER)
        return NO_CODE_PAGE;
    size_t position = font > SKIPPED_FONT_NUMBER ? font - 1 : font;
    return code_page_of_character_set(uint8_at(buffer_bytes(&book->font_character_sets), position));
}

static uint16_t named_code_page(const XlsBook *book, size_t style) {
    uint16_t code_page = font_code_page(book, style);
    return code_page != NO_CODE_PAGE ? code_page : book->code_page;
}

uint16_t xls_book_code_page(const XlsBook *book, size_t style) {
    uint16_t code_page = named_code_page(book, style);
    return code_page != NO_CODE_PAGE ? code_page : WESTERN_CODE_PAGE;
}

TextOutcome xls_book_take_text(XlsBook *book, BiffRecord *record, size_t length_size, size_t style,
                               Buffer *text) {
    uint32_t length = 0;
    if (!record_take_number(record, length_size, &length))
        return TEXT_CUT_SHORT;
    if (book->is_biff8)
        return record_take_unicode(record, length, text) ? TEXT_WHOLE : TEXT_CUT_SHORT;

    buffer_truncate(&book->undecoded, 0);
    bool is_whole = record_take_bytes(record, length, &book->undecoded);
    Bytes bytes = buffer_bytes(&book->undecoded);
    if (named_code_page(book, style) == NO_CODE_PAGE && !decoder_is_ascii(bytes))
        book->has_assumed_code_page = true;
    bool is_decoded = decoder_add_text(&book->decoder, xls_book_code_page(book, style), bytes, text);
    if (!is_whole)
        return TEXT_CUT_SHORT;
    return is_decoded ? TEXT_WHOLE : TEXT_UNDECODABLE;
}

static void set_code_page(XlsBook *book, const BiffRecord *record) {
    /* Some programs put BIFF8's value into a BIFF5 workbook, whose text is in bytes all the same. */
    uint16_t code_page = uint16_at(record->data, 0);
    book->code_page = code_page == UTF16_CODE_PAGE ? NO_CODE_PAGE : code_page;
}

static void add_font(XlsBook *book, const BiffRecord *record) {
    if (book->font_character_sets.length < MOST_FONTS)
        buffer_add_char(&book->font_character_sets, (char)uint8_at(record->data, FONT_CHARACTER_SET));
}

static void add_style(XlsBook *book, const BiffRecord *record) {
    XlsStyle style = {uint16_at(record->data, XF_FONT), uint16_at(record->data, XF_FORMAT)};
    if (book->styles.count < MOST_STYLES)
        ARRAY_ADD(&book->styles, style);
}

/* A damaged code or sheet name counts as far as it can be read: neither is worth refusing the cells for. */
static void add_format(XlsBook *book, BiffRecord record) {
    uint16_t number = uint16_at(record.data, FORMAT_NUMBER);
    Buffer code = {0};
    record_skip(&record, FORMAT_CODE);
    xls_book_take_text(book, &record, book->is_biff8 ? sizeof(uint16_t) : sizeof(uint8_t), NO_STYLE, &code);
    cell_formats_define(&book->formats, number, buffer_text(&code));
    buffer_free(&code);
}

static bool add_sheet_entry(XlsBook *book, BiffRecord record, const Sheet *sheet, Error *error) {
    if (book->sheet_entries.count == MOST_SHEETS)
        return fail_with(error, workbook_refusal(sheet, "save the sheet as CSV"),
                         "it is over the limit of %d sheets", MOST_SHEETS);
    XlsSheetEntry entry = {
        .offset = uint32_at(record.data, BOUNDSHEET_OFFSET),
        .is_hidden = uint8_at(record.data, BOUNDSHEET_VISIBILITY) & VISIBILITY_MASK,
        .is_worksheet = uint8_at(record.data, BOUNDSHEET_KIND) == BOUNDSHEET_KIND_WORKSHEET,
    };
    Buffer name = {0};
    record_skip(&record, BOUNDSHEET_NAME);
    xls_book_take_text(book, &record, sizeof(uint8_t), NO_STYLE, &name);
    entry.name = text_printable(&book->arena, buffer_bytes(&name), LONGEST_SHEET_NAME);
    buffer_free(&name);
    ARRAY_ADD(&book->sheet_entries, entry);
    return true;
}

static bool add_shared_string(XlsBook *book, Bytes text, const Sheet *sheet, Error *error) {
    if (string_table_count(&book->strings) == MOST_STRINGS)
        return fail_with(error, workbook_refusal(sheet, "save the sheet as CSV"),
                         "it is over the limit of %d different texts", MOST_STRINGS);
    return string_table_add(&book->strings, text, error);
}

/* Programs overstate the count, so a table that ends early is a fault only for a cell that needs the rest. */
static bool read_shared_strings(XlsBook *book, BiffRecord record, const Sheet *sheet, Error *error) {
    uint32_t count = 0;
    record_skip(&record, SST_UNIQUE_COUNT);
    record_take_number(&record, sizeof count, &count);
    Buffer text = {0};
    bool was_added = true;
    for (uint32_t i = 0; was_added && i < count; i++) {
        buffer_truncate(&text, 0);
        if (xls_book_take_text(book, &record, sizeof(uint16_t), NO_STYLE, &text) != TEXT_WHOLE)
            break;
        was_added = add_shared_string(book, buffer_bytes(&text), sheet, error);
    }
    buffer_free(&text);
    return was_added;
}

static bool read_global_record(XlsBook *book, const BiffRecord *record, const Sheet *sheet, Error *error) {
    switch (record->type) {
    case RECORD_FILEPASS:
        return workbook_fail_encrypted(sheet, error);
    case RECORD_BOUNDSHEET:
        return add_sheet_entry(book, *record, sheet, error);
    case RECORD_SST:
        return read_shared_strings(book, *record, sheet, error);
    case RECORD_CODEPAGE:
        set_code_page(book, record);
        return true;
    case RECORD_DATEMODE:
        book->formats.counts_from_1904 = uint16_at(record->data, 0) == 1;
        return true;
    case RECORD_FONT:
        add_font(book, record);
        return true;
    case RECORD_FORMAT:
        add_format(book, *record);
        return true;
    case RECORD_XF:
        add_style(book, record);
        return true;
    default:
        return true;
    }
}

static bool read_globals(XlsBook *book, Substream *globals, const Sheet *sheet, Error *error) {
    while (substream_next(globals))
        if (!read_global_record(book, &globals->record, sheet, error))
            return false;
    if (!substream_is_whole(globals))
        return workbook_fail_damaged(sheet, "its records are incomplete", error);
    for (size_t i = 0; i < book->styles.count; i++)
        cell_formats_add_style(&book->formats, book->styles.items[i].format);
    return true;
}

/* Counts a sheet's cell records, and sets `*end`. A damaged sheet counts as having data, so that another is
 * not silently read in its place. */
static int64_t measure_sheet(const XlsBook *book, size_t offset, size_t *end) {
    Substream substream;
    *end = offset;
    if (!substream_open(&substream, book->stream, offset))
        return 1;
    int64_t size = 0;
    while (substream_next(&substream))
        if (record_is_cell(&substream.record))
            size++;
    *end = substream.record.end;
    return substream_is_whole(&substream) ? size : size + 1;
}

/* Some programs write wrong offsets. Such a sheet is taken to follow the one before it. */
static bool list_worksheets(XlsBook *book, size_t globals_end, const Sheet *sheet, Error *error) {
    const XlsSheetEntry *entries = book->sheet_entries.items;
    size_t entry_count = book->sheet_entries.count;
    book->summaries = ARENA_ARRAY(&book->arena, SheetSummary, entry_count);
    book->sheet_offsets = ARENA_ARRAY(&book->arena, size_t, entry_count);
    size_t end = globals_end;
    size_t measured_bytes = 0;
    for (size_t i = 0; i < entry_count; i++) {
        size_t offset = entries[i].offset;
        if (offset < globals_end || uint16_at(book->stream, offset) != RECORD_BOF)
            offset = end;
        int64_t size = measure_sheet(book, offset, &end);
        measured_bytes += end - offset;
        if (measured_bytes > book->stream.length)
            return workbook_fail_damaged(sheet, "its sheets overlap", error);
        if (!entries[i].is_worksheet)
            continue;
        book->summaries[book->sheet_count] = (SheetSummary){entries[i].name, size, entries[i].is_hidden};
        book->sheet_offsets[book->sheet_count] = offset;
        book->sheet_count++;
    }
    return true;
}

static bool is_before_biff5(Bytes stream) {
    uint16_t type = uint16_at(stream, 0);
    if (type != RECORD_BOF)
        return type == RECORD_BIFF2_BOF || type == RECORD_BIFF3_BOF || type == RECORD_BIFF4_BOF;
    /* Programs that write BIFF5 by themselves often leave the version 0. */
    unsigned version = uint16_at(stream, RECORD_HEADER_SIZE + BOF_VERSION) & VERSION_MASK;
    return version != 0 && version < VERSION_BIFF5;
}

bool xls_book_open(XlsBook *book, Bytes stream, const Sheet *sheet, Error *error) {
    *book = (XlsBook){.stream = stream};
    if (is_before_biff5(stream))
        return fail_with(error, workbook_refusal(sheet, "open it, and save it as .xlsx"),
                         "this workbook is in the format of Excel 2, 3 or 4, which cannot be read");
    Substream globals;
    if (!substream_open(&globals, stream, 0))
        return workbook_fail_damaged(sheet, "its first record is missing", error);
    Bytes bof = globals.record.data;
    book->is_biff8 = (uint16_at(bof, BOF_VERSION) & VERSION_MASK) == VERSION_BIFF8;
    if (!read_globals(book, &globals, sheet, error))
        return false;
    if (uint16_at(bof, BOF_KIND) != BOF_KIND_WORKSHEET)
        return list_worksheets(book, globals.record.end, sheet, error);

    /* A worksheet that stands alone holds its own globals. */
    XlsSheetEntry only = {.name = "Sheet1", .is_worksheet = true};
    book->sheet_entries.count = 0;
    ARRAY_ADD(&book->sheet_entries, only);
    return list_worksheets(book, 0, sheet, error);
}

void xls_book_close(XlsBook *book) {
    cell_formats_free(&book->formats);
    string_table_free(&book->strings);
    ARRAY_FREE(&book->styles);
    ARRAY_FREE(&book->sheet_entries);
    buffer_free(&book->font_character_sets);
    decoder_free(&book->decoder);
    buffer_free(&book->undecoded);
    arena_free(&book->arena);
}
