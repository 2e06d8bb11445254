#include "table/xls/cell_value.h"

#define CUT_SHORT "its record is cut short"

/* Offsets in the data of a cell record. BIFF2 has three bytes of attributes in place of the style. */
enum { CELL_COLUMN = 2, CELL_STYLE = 4, CELL_VALUE = 6, BIFF2_CELL_VALUE = 7 };

/* A MULRK has a style and an RK number for each column, and ends with the last column. */
enum { MULRK_ITEM_SIZE = 6 };

enum { RK_IS_HUNDREDTHS = 0x01, RK_IS_INTEGER = 0x02, RK_FLAGS = 0x03 };

/* A formula's result is a double, unless it has this mark. Its first byte then says what it is. */
enum { RESULT_KIND = 0, RESULT_CODE = 2, RESULT_MARK = 6, RESULT_SIZE = 8, NOT_A_NUMBER_MARK = 0xFFFF };
enum { RESULT_IS_STRING, RESULT_IS_BOOLEAN, RESULT_IS_ERROR, RESULT_IS_EMPTY };

size_t cell_record_columns(const BiffRecord *record, size_t *count) {
    *count = 1;
    if (record->type == RECORD_MULRK && record->data.length >= CELL_STYLE + MULRK_ITEM_SIZE)
        *count = (record->data.length - CELL_STYLE) / MULRK_ITEM_SIZE;
    return uint16_at(record->data, CELL_COLUMN);
}

static double double_of(uint64_t bits) {
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

/* Thirty bits hold an integer or the top of a double, perhaps in hundredths. */
static double rk_number(uint32_t rk) {
    uint32_t bits = rk & ~(uint32_t)RK_FLAGS;
    double number = rk & RK_IS_INTEGER ? (double)(int32_t)bits / 4 : double_of((uint64_t)bits << 32);
    return rk & RK_IS_HUNDREDTHS ? number / 100 : number;
}

static const char *excel_error_name(uint8_t code) {
    static const char *const texts[UINT8_MAX + 1] = {
        [0x00] = "#NULL!", [0x07] = "#DIV/0!", [0x0F] = "#VALUE!",
        [0x17] = "#REF!",  [0x1D] = "#NAME?",  [0x24] = "#NUM!",
    };
    return texts[code] ? texts[code] : "#N/A";
}

static void set_boolean_or_error(CellValue *value, uint8_t code, bool is_error) {
    value->is_uncomputed = is_error;
    if (is_error)
        buffer_add(&value->text, excel_error_name(code));
    else
        buffer_add(&value->text, code ? "true" : "false");
}

/* In all of these the record's data starts at the value. */

static const char *read_number(const XlsBook *book, const BiffRecord *record, size_t style,
                               CellValue *value) {
    if (record->data.length < sizeof(double))
        return CUT_SHORT;
    cell_add_number(&value->text, &book->formats, style,
                    double_of(little_endian(record->data, 0, sizeof(double))));
    return NULL;
}

static const char *read_integer(const XlsBook *book, const BiffRecord *record, CellValue *value) {
    if (record->data.length < sizeof(uint16_t))
        return CUT_SHORT;
    cell_add_number(&value->text, &book->formats, NO_STYLE, uint16_at(record->data, 0));
    return NULL;
}

static const char *read_rk(const XlsBook *book, const BiffRecord *record, size_t style, CellValue *value) {
    if (record->data.length < sizeof(uint32_t))
        return CUT_SHORT;
    cell_add_number(&value->text, &book->formats, style, rk_number(uint32_at(record->data, 0)));
    return NULL;
}

static const char *read_boolean_or_error(const BiffRecord *record, CellValue *value) {
    if (record->data.length < 2)
        return CUT_SHORT;
    set_boolean_or_error(value, uint8_at(record->data, 0), uint8_at(record->data, 1));
    return NULL;
}

static const char *read_text(XlsBook *book, BiffRecord *record, size_t length_size, size_t style,
                             CellValue *value) {
    TextOutcome outcome = xls_book_take_text(book, record, length_size, style, &value->text);
    if (outcome == TEXT_UNDECODABLE)
        return arena_printf(&book->arena, "its text cannot be read in code page %d",
                            xls_book_code_page(book, style));
    return outcome == TEXT_CUT_SHORT ? CUT_SHORT : NULL;
}

static const char *read_shared_text(const XlsBook *book, const BiffRecord *record, CellValue *value) {
    if (record->data.length < sizeof(uint32_t))
        return CUT_SHORT;
    if (!string_table_get(&book->strings, uint32_at(record->data, 0), &value->text))
        return "its text is missing from the workbook";
    return NULL;
}

static bool is_part_of_formula(uint16_t type) {
    return type == RECORD_CONTINUE || type == RECORD_SHRFMLA || type == RECORD_ARRAY || type == RECORD_TABLE;
}

/* A formula's text is in a STRING record after it. */
static const char *read_formula_text(XlsBook *book, BiffRecord *record, size_t style, CellValue *value) {
    while (record_next(record) && is_part_of_formula(record->type))
        continue;
    if (record->type == RECORD_STRING)
        return read_text(book, record, sizeof(uint16_t), style, value);
    value->is_uncomputed = true;
    return NULL;
}

static const char *read_formula(XlsBook *book, BiffRecord *record, size_t style, CellValue *value) {
    value->is_formula = true;
    if (record->data.length < RESULT_SIZE)
        return CUT_SHORT;
    if (uint16_at(record->data, RESULT_MARK) != NOT_A_NUMBER_MARK)
        return read_number(book, record, style, value);
    uint8_t kind = uint8_at(record->data, RESULT_KIND);
    if (kind == RESULT_IS_STRING)
        return read_formula_text(book, record, style, value);
    if (kind == RESULT_IS_BOOLEAN || kind == RESULT_IS_ERROR)
        set_boolean_or_error(value, uint8_at(record->data, RESULT_CODE), kind == RESULT_IS_ERROR);
    else
        value->is_uncomputed = kind != RESULT_IS_EMPTY;
    return NULL;
}

static const char *read_biff2_value(XlsBook *book, BiffRecord *record, CellValue *value) {
    switch (record->type) {
    case RECORD_BIFF2_INTEGER:
        return read_integer(book, record, value);
    case RECORD_BIFF2_NUMBER:
        return read_number(book, record, NO_STYLE, value);
    case RECORD_BIFF2_LABEL:
        return read_text(book, record, book->is_biff8 ? sizeof(uint16_t) : sizeof(uint8_t), NO_STYLE, value);
    default:
        return read_boolean_or_error(record, value);
    }
}

static const char *read_value(XlsBook *book, BiffRecord *record, size_t style, CellValue *value) {
    switch (record->type) {
    case RECORD_NUMBER:
        return read_number(book, record, style, value);
    case RECORD_RK:
    case RECORD_MULRK:
        return read_rk(book, record, style, value);
    case RECORD_BOOLERR:
        return read_boolean_or_error(record, value);
    case RECORD_LABEL:
    case RECORD_RSTRING:
        return read_text(book, record, sizeof(uint16_t), style, value);
    case RECORD_LABELSST:
        return read_shared_text(book, record, value);
    default:
        return read_formula(book, record, style, value);
    }
}

const char *cell_record_value(XlsBook *book, BiffRecord record, size_t column, CellValue *value) {
    buffer_truncate(&value->text, 0);
    value->is_formula = false;
    value->is_uncomputed = false;
    if (record.type <= RECORD_BIFF2_BOOLERR) {
        record.data = bytes_slice(record.data, BIFF2_CELL_VALUE, SIZE_MAX);
        return read_biff2_value(book, &record, value);
    }
    size_t item_offset = (column - uint16_at(record.data, CELL_COLUMN)) * MULRK_ITEM_SIZE;
    size_t style = uint16_at(record.data, item_offset + CELL_STYLE);
    record.data = bytes_slice(record.data, item_offset + CELL_VALUE, SIZE_MAX);
    return read_value(book, &record, style, value);
}
