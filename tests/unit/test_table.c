#include "unit.h"

#include <inttypes.h>
#include <string.h>

#include "base/sorter.h"
#include "table/csv/delimiter.h"
#include "table/format.h"
#include "table/heading.h"
#include "table/sections.h"
#include "table/stacked_header.h"
#include "table/text/code_page.h"
#include "table/workbook/cell_format.h"
#include "table/workbook/sheet.h"

#define ROW(...)                                                                                             \
    ((TableRow){.cells = (const char *[]){__VA_ARGS__},                                                      \
                .width = sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *)})

/* As LINE:CELL|CELL. */
static const char *row_text(Arena *arena, const TableRow *row) {
    Buffer text = {0};
    buffer_printf(&text, "%" PRId64, row->line);
    for (size_t i = 0; i < row->width; i++)
        buffer_printf(&text, "%c%s", i == 0 ? ':' : '|', text_or(row->cells[i], ""));
    return text_take_buffer(arena, &text);
}

static void assert_number_shown(const char *code, bool from_1904, double number, const char *expected) {
    enum { FIRST_CUSTOM_FORMAT = 164 };
    CellFormats formats = {.counts_from_1904 = from_1904};
    cell_formats_define(&formats, FIRST_CUSTOM_FORMAT, code);
    cell_formats_add_style(&formats, FIRST_CUSTOM_FORMAT);
    Buffer text = {0};
    cell_add_number(&text, &formats, 0, number);
    assert_string_equal(buffer_text(&text), expected);
    buffer_free(&text);
    cell_formats_free(&formats);
}

static void plain_numbers_take_their_shortest_exact_form(void **state) {
    (void)state;
    assert_number_shown("General", false, 42, "42");
    assert_number_shown("0.00", false, 0.1, "0.1");
    assert_number_shown("General", false, 0.1 + 0.2, "0.30000000000000004");
    assert_number_shown("General", false, -1.5e-7, "-0.00000015");
    assert_number_shown("General", false, 1.25e16, "12500000000000000");
    assert_number_shown("General", false, 1e21, "1e+21");
    assert_number_shown("General", false, 1e-10, "1e-10");
}

static void a_format_can_make_an_identifier(void **state) {
    (void)state;
    assert_number_shown("00000", false, 42, "00042");
    assert_number_shown("000", false, 12345, "12345");
    assert_number_shown("\"P-\"0", false, 7, "P-7");
    assert_number_shown("00\\-000", false, 1234, "01-234");
    assert_number_shown("\"EUR \"0", false, 7, "7");
    assert_number_shown("000", false, 1.5, "1.5");
}

static void dates_count_from_either_epoch(void **state) {
    (void)state;
    assert_number_shown("yyyy-mm-dd", false, 59, "1900-02-28");
    assert_number_shown("yyyy-mm-dd", false, 61, "1900-03-01");
    assert_number_shown("d/m/y", false, 25569.5, "1970-01-01T12:00:00");
    assert_number_shown("d/m/y", true, 0, "1904-01-01");
    assert_number_shown("d/m/y", false, 2958465, "9999-12-31");
    assert_number_shown("d/m/y", false, 2958466, "2958466");
    assert_number_shown("h:mm", false, 0.75, "18:00:00");
    assert_number_shown("[h]:mm", false, 1.5, "PT36H0M0S");
}

static void columns_are_lettered_as_in_a_spreadsheet(void **state) {
    (void)state;
    assert_string_equal(sheet_column_letters(25).text, "Z");
    assert_string_equal(sheet_column_letters(26).text, "AA");
    assert_string_equal(sheet_column_letters(702).text, "AAA");
    assert_string_equal(sheet_column_letters(16383).text, "XFD");
}

static void headings_are_read_and_written(void **state) {
    (void)state;
    static const struct {
        const char *written;
        Heading heading;
        const char *formatted;
    } cases[] = {
        {"id_in source", {HEADING_ID, NULL, 1, NULL}, "IDInSource"},
        {"Tag", {HEADING_NAME, NULL, 1, NULL}, "Name"},
        {"Description::2", {HEADING_DESCRIPTION, NULL, 2, NULL}, "Description::2"},
        {"Power::3::unit", {HEADING_UNIT, "Power", 3, NULL}, "Power::3::unit"},
        {"property:Name", {HEADING_VALUE, "Name", 1, NULL}, "property:Name"},
        {"property:a%3Ab%3D", {HEADING_VALUE, "a:b=", 1, NULL}, "property:a%3Ab="},
        {"Name::2", {HEADING_VALUE, "Name::2", 1, NULL}, "property:Name%3A%3A2"},
        {"::properties", {HEADING_ORDER, NULL, 0, NULL}, "::properties"},
    };
    Arena arena = {0};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Heading parsed = heading_parse(&arena, cases[i].written);
        assert_true(heading_equal(&parsed, &cases[i].heading));
        assert_string_equal(heading_format(&arena, &parsed), cases[i].formatted);
    }
    arena_free(&arena);
}

static void delimiters_are_named_and_declared(void **state) {
    (void)state;
    assert_int_equal(delimiter_named("semicolon"), ';');
    assert_int_equal(delimiter_named("\\t"), '\t');
    assert_int_equal(delimiter_named("~"), '~');
    assert_int_equal(delimiter_named("\""), 0);
    assert_int_equal(delimiter_declared_by("sep=;\r\n"), ';');
    assert_int_equal(delimiter_declared_by("\"SEP=|\"\n"), '|');
    assert_int_equal(delimiter_declared_by("sep=;Tag\n"), 0);
}

static void formats_are_chosen_by_name_path_and_content(void **state) {
    (void)state;
    assert_string_equal(table_format_named("csv")->media_type, "text/csv; charset=utf-8");
    assert_null(table_format_named("xls"));
    assert_string_equal(table_format_of_path("out/List.XLSX")->name, "xlsx");
    assert_string_equal(table_format_of_path("list.xls")->name, "csv");
    assert_string_equal(table_format_of_content(bytes_of("PK\3\4"))->name, "xlsx");
    assert_string_equal(table_format_of_content(bytes_of("\xD0\xCF\x11\xE0"))->name, "xls");
    assert_string_equal(table_format_of_content(bytes_of("PK,Name"))->name, "csv");
}

static void vendors_marks_and_rules_are_recognised(void **state) {
    (void)state;
    Arena arena = {0};
    TableRow ifix = ROW("[BLOCK TYPE", "TAG", "DESCRIPTION]", NULL);
    assert_int_equal(row_header_mark(&ifix), HEADER_MARK_IFIX_BRACKETS);
    row_trim_header(&arena, &ifix);
    assert_string_equal(row_text(&arena, &ifix), "0:BLOCK TYPE|TAG|DESCRIPTION");
    assert_int_equal(row_header_mark(&ROW("[kW]", "[bar]")), HEADER_MARK_NONE);
    assert_int_equal(row_header_mark(&ROW(":IOReal", "Group")), HEADER_MARK_INTOUCH);
    assert_true(row_is_rule(&ROW("---", "===")));
    assert_false(row_is_rule(&ROW("-", "-", "-", "-", "-")));
    arena_free(&arena);
}

static void a_header_of_two_rows_joins_their_names(void **state) {
    (void)state;
    Arena arena = {0};
    TableRow names =
        stacked_header_names(&arena, &ROW("Tag", "Range", NULL, "Unit"), &ROW("Tag", "Min", "Max", "Unit"));
    assert_string_equal(row_text(&arena, &names), "0:Tag|Range Min|Range Max|Unit");
    arena_free(&arena);
}

static void code_pages_are_guessed_only_where_the_text_reads(void **state) {
    (void)state;
    Arena arena = {0};
    assert_string_equal(code_page_guess(&arena, bytes_of("K\xFChler\nGr\xF6\xDF"
                                                         "e\n")),
                        "Windows-1252");
    /* "Pump" in Russian: too short to be sure of. */
    Bytes russian = bytes_of("\xCD\xE0\xF1\xEE\xF1\n");
    assert_null(code_page_guess(&arena, russian));
    assert_string_equal(code_page_excerpt(&arena, russian, "Windows-1251"), "Насос");
    arena_free(&arena);
}

/* `expected` is the header and then the rows of data, a line each. */
static void assert_table_reads(const char *content, const char *key_column, char delimiter,
                               const char *expected) {
    Arena arena = {0};
    Error error = {0};
    Table table;
    TableHeader header;
    assert_true(table_open(&table, &(TableSettings){.path = "in.csv", .content = bytes_of(content)}, &error));
    assert_true(header_find(&arena, &table, key_column, &header, &error));
    assert_true(sections_find(&arena, &header, &error));
    assert_int_equal(header.dialect.delimiter, delimiter);
    SectionReader reader;
    section_reader_start(&reader, &header);
    Buffer rows = {0};
    TableRow row = header.row;
    while (row.width > 0) {
        buffer_printf(&rows, "%s%s\n", row_text(&arena, &row), row.flaw ? " (flawed)" : "");
        assert_true(section_reader_next(&reader, &arena, &row, &error));
    }
    assert_string_equal(text_take_buffer(&arena, &rows), expected);
    section_reader_free(&reader);
    table_close(&table);
    arena_free(&arena);
}

static void the_header_is_found_below_a_title(void **state) {
    (void)state;
    assert_table_reads("Pump list\n\nTag;Power\nP-1;5,5\nP-2;7\n", NULL, ';',
                       "3:Tag|Power\n4:P-1|5,5\n5:P-2|7\n");
    assert_table_reads("sep=~\nTag~Size\nP-1~6\n", "tag", '~', "2:Tag|Size\n3:P-1|6\n");
}

static void a_misplaced_quote_spoils_only_its_line(void **state) {
    (void)state;
    assert_table_reads("Tag,Note\nA,6\" pipe\nB,\"open\nC,\"x\"\"y\"\n", "Tag", ',',
                       "1:Tag|Note\n2:A|6\" pipe\n3:B|\"open (flawed)\n4:C|x\"y\n");
}

static void sections_are_moved_under_the_first_header(void **state) {
    (void)state;
    assert_table_reads("Tag,Name,Unit\nA,one,kW\nTag,Unit,Range\nB,bar,10\n", "Tag", ',',
                       "1:Tag|Name|Unit|Range\n2:A|one|kW|\n4:B||bar|10\n");
}

static void a_missing_header_is_an_error_with_parts(void **state) {
    (void)state;
    Arena arena = {0};
    Error error = {0};
    Table table;
    TableHeader header;
    assert_true(
        table_open(&table, &(TableSettings){.path = "in.csv", .content = bytes_of("\n1\n2\n")}, &error));
    assert_false(header_find(&arena, &table, NULL, &header, &error));
    assert_string_equal(error.subject, "in.csv:2");
    assert_string_equal(error.hint, "give " PARAMETER("delimiter") " or " PARAMETER("header-row"));
    table_close(&table);
    arena_free(&arena);
}

static void tuples_sort_field_by_field(void **state) {
    (void)state;
    const TupleField ordered[][2] = {
        {TEXT_FIELD(NULL), NUMBER_FIELD(0)},        {TEXT_FIELD(""), NUMBER_FIELD(0)},
        {TEXT_FIELD("a"), NUMBER_FIELD(INT64_MIN)}, {TEXT_FIELD("a"), NUMBER_FIELD(-257)},
        {TEXT_FIELD("a"), NUMBER_FIELD(-256)},      {TEXT_FIELD("a"), NUMBER_FIELD(-1)},
        {TEXT_FIELD("a"), NUMBER_FIELD(9)},         {TEXT_FIELD("a"), NUMBER_FIELD(256)},
        {TEXT_FIELD("a"), NUMBER_FIELD(INT64_MAX)}, {TEXT_FIELD("a\1\t"), NUMBER_FIELD(0)},
        {TEXT_FIELD("é"), NUMBER_FIELD(0)},
    };
    Sorter sorter = {.drops_duplicates = true};
    Error error = {0};
    for (size_t i = 2 * COUNT_OF(ordered); i > 0; i--)
        assert_true(sorter_add(&sorter, (Tuple){ordered[i % COUNT_OF(ordered)], 2}, &error));
    const Tuple *tuple;
    for (size_t i = 0; i < COUNT_OF(ordered); i++) {
        assert_true(sorter_next(&sorter, &tuple, &error));
        assert_non_null(tuple);
        assert_true(text_equal(tuple_text(tuple, 0), ordered[i][0].text));
        assert_int_equal(tuple_number(tuple, 1), ordered[i][1].number);
    }
    assert_true(sorter_next(&sorter, &tuple, &error));
    assert_null(tuple);
    sorter_free(&sorter);
}

enum { RUN_COUNT = 100, RUN_LENGTH = 200 };

/* It reads every other run, and leaves the rest to be passed over. */
static bool check_run(void *argument, SorterRun *run, Error *error) {
    int64_t *runs_seen = argument;
    assert_int_equal(tuple_number(&run->key, 0), *runs_seen);
    (*runs_seen)++;
    if (*runs_seen % 2 == 0)
        return true;
    for (int64_t i = 0; i < RUN_LENGTH; i++) {
        assert_non_null(run->current);
        assert_int_equal(tuple_number(run->current, 1), i);
        assert_true(sorter_run_advance(run, error));
    }
    assert_null(run->current);
    return true;
}

static void runs_of_one_key_span_the_temporary_files(void **state) {
    (void)state;
    char padding[1000] = "";
    memset(padding, 'x', sizeof padding - 1);
    Sorter sorter = {0};
    Error error = {0};
    for (int64_t i = RUN_COUNT * RUN_LENGTH - 1; i >= 0; i--)
        assert_true(sorter_add(
            &sorter, TUPLE(NUMBER_FIELD(i % RUN_COUNT), NUMBER_FIELD(i / RUN_COUNT), TEXT_FIELD(padding)),
            &error));
    assert_true(sorter.files.count > 1);
    int64_t runs_seen = 0;
    assert_true(sorter_each_run(&sorter, 1, check_run, &runs_seen, &error));
    assert_int_equal(runs_seen, RUN_COUNT);
    sorter_free(&sorter);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plain_numbers_take_their_shortest_exact_form),
        cmocka_unit_test(a_format_can_make_an_identifier),
        cmocka_unit_test(dates_count_from_either_epoch),
        cmocka_unit_test(columns_are_lettered_as_in_a_spreadsheet),
        cmocka_unit_test(headings_are_read_and_written),
        cmocka_unit_test(delimiters_are_named_and_declared),
        cmocka_unit_test(formats_are_chosen_by_name_path_and_content),
        cmocka_unit_test(vendors_marks_and_rules_are_recognised),
        cmocka_unit_test(a_header_of_two_rows_joins_their_names),
        cmocka_unit_test(code_pages_are_guessed_only_where_the_text_reads),
        cmocka_unit_test(the_header_is_found_below_a_title),
        cmocka_unit_test(a_misplaced_quote_spoils_only_its_line),
        cmocka_unit_test(sections_are_moved_under_the_first_header),
        cmocka_unit_test(a_missing_header_is_an_error_with_parts),
        cmocka_unit_test(tuples_sort_field_by_field),
        cmocka_unit_test(runs_of_one_key_span_the_temporary_files),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
