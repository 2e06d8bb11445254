/* Any bytes, as a compound file or as bare records, give rows of valid text or are refused with a reason. */
#include <sys/mman.h>

#include "base/text.h"
#include "fuzz.h"
#include "table/workbook/sheet_reader.h"
#include "table/xls/xls_reader.h"

enum { XLS_ROWS = 65536, XLS_COLUMNS = 256, MOST_OTHER_SHEETS = 3 };

/* The text that a small workbook may have, and as much again for its rows and cells. */
enum { LARGEST_COPY = 64 << 20, MOST_EXPANSION = 100 };

static void require_utf8(const char *text) {
    uint32_t code_point;
    for (Bytes rest = bytes_of(text); rest.length > 0;) {
        size_t size = text_decode_utf8(rest, &code_point);
        REQUIRE(size > 0, "text is UTF-8");
        rest = (Bytes){rest.data + size, rest.length - size};
    }
}

static void check_rows(const Sheet *sheet) {
    SheetReader reader;
    sheet_reader_start(&reader, sheet);
    for (int64_t last_line = 0;;) {
        Arena arena = {0};
        TableRow row;
        Error error = {0};
        REQUIRE(sheet_reader_next(&reader, &arena, &row, &error), error_text(&error).text);
        for (size_t i = 0; i < row.width; i++)
            require_utf8(row.cells[i]);
        arena_free(&arena);
        if (row.width == 0)
            break;
        REQUIRE(row.line > last_line && row.line <= XLS_ROWS, "rows are in order");
        last_line = row.line;
    }
    sheet_reader_free(&reader);
}

/* Returns the names of the sheets that have data, if no name was given and there are several. */
static TextList read_sheet(Arena *arena, Bytes content, const char *name) {
    Sheet sheet = {.arena = arena, .path = "in.xls", .name = name};
    sheet.stream = fdopen(memfd_create("sheet", 0), "w+");
    REQUIRE(sheet.stream, "there is a file for the sheet");
    Error error = {0};
    if (xls_read_content(content, &sheet, &error) && sheet_finish(&sheet, &error)) {
        require_utf8(sheet.name);
        check_rows(&sheet);
    } else {
        REQUIRE(error.kind == ERROR_REFUSED && text_starts_with(error_text(&error).text, "in.xls: "),
                error_text(&error).text);
    }
    REQUIRE(sheet.width <= XLS_COLUMNS, "no cell is past the last column");
    REQUIRE(sheet.size <= LARGEST_COPY + MOST_EXPANSION * (int64_t)content.length, "the copy is bounded");
    sheet_free(&sheet);
    return sheet.candidates;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Bytes content = {(const char *)data, size};
    TextList names = read_sheet(&arena, content, NULL);
    for (size_t i = 0; i < names.count && i < MOST_OTHER_SHEETS; i++)
        read_sheet(&arena, content, names.items[i]);
    arena_free(&arena);
    return 0;
}
