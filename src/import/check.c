/* Repeated keys are found by sorting "key, line, fingerprint" on disk, and what is found is sorted back into
 * the order of the lines, so that a file of any length takes the same memory. */
#include "import/check.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

#define LINE_FORMAT "%012" PRId64

enum { LINE_DIGITS = 12, FINGERPRINT_DIGITS = 20 };

static bool note_keys(Sorter *keys, Arena *arena, const ImportRow *row, Error *error) {
    DigestText fingerprint = import_row_fingerprint(row);
    for (const Identifier *key = row->keys; key; key = key->next)
        if (!sorter_add(keys,
                        arena_printf(arena, "%s\t%s\t%s\n" LINE_FORMAT "%.*s", key->id.text, key->source.text,
                                     identifier_path(arena, key), row->raw.line, FINGERPRINT_DIGITS,
                                     fingerprint.text),
                        error))
            return false;
    return true;
}

static bool read_rows(FileCheck *check, const Mapping *mapping, const Reporter *reporter, Sorter *keys,
                      Error *error) {
    CsvReader reader;
    mapping_start(mapping, &reader);
    bool going = true;
    for (ImportRow *row = &(ImportRow){0}; going && row;) {
        Arena arena = {0};
        going = import_row_read(mapping, &reader, &arena, &row, error) &&
                (!row || row->problem || note_keys(keys, &arena, row, error));
        if (going && row) {
            check->flawed += row->problem != NULL;
            if (row->warning && !row->problem)
                reporter->warn(reporter->argument, row->raw.line, row->warning);
            if (++check->rows % 1000 == 0 &&
                !reporter->progress(reporter->argument, "checking", csv_reader_offset(&reader),
                                    mapping->file.size))
                going = fail(error, ERROR_REFUSED, "interrupted; nothing was sent");
        }
        arena_free(&arena);
    }
    csv_reader_free(&reader);
    return going;
}

/* A verdict is a line number and then a problem, or nothing for a mere repeat. A problem sorts after a
 * repeat. */
static bool add_verdict(FileCheck *check, const char *first, int64_t line, int64_t other_line, Error *error) {
    Buffer verdict = {0};
    buffer_printf(&verdict, LINE_FORMAT, line);
    if (other_line)
        buffer_printf(&verdict,
                      "the identifier \"%.*s\" is on line %" PRId64
                      " too, with different values; keep one of the rows",
                      (int)strcspn(first, "\t"), first, other_line);
    bool added = sorter_add(&check->verdicts, verdict.data, error);
    buffer_free(&verdict);
    return added;
}

static int64_t line_in(const char *digits) {
    return strtoll(strncpy((char[LINE_DIGITS + 1]){0}, digits, LINE_DIGITS), NULL, 10);
}

/* The rows of one key. */
typedef struct {
    Buffer first;
    size_t key_length;
    bool differs;
} Run;

static bool take_repeat(FileCheck *check, const Reporter *reporter, Run *run, const char *text,
                        bool is_cross_reference, Error *error) {
    const char *first = run->first.data, *first_rest = first + run->key_length,
               *rest = text + run->key_length;
    int64_t first_line = line_in(first_rest), line = line_in(rest);
    if (is_cross_reference) {
        Buffer warning = {0};
        buffer_printf(&warning, "\"%.*s\" is on line %" PRId64 " too, which makes the two rows one object",
                      (int)strcspn(first, "\t"), first, first_line);
        if (line != first_line)
            reporter->warn(reporter->argument, line, warning.data);
        buffer_free(&warning);
        return true;
    }
    if (text_equal(rest + LINE_DIGITS, first_rest + LINE_DIGITS))
        return add_verdict(check, first, line, 0, error);
    check->flawed++;
    bool is_first_difference = !run->differs;
    run->differs = true;
    return add_verdict(check, first, line, first_line, error) &&
           (!is_first_difference || add_verdict(check, first, first_line, line, error));
}

static bool find_repeats(FileCheck *check, const Mapping *mapping, const Reporter *reporter, Sorter *keys,
                         Error *error) {
    Run run = {0};
    const char *text;
    bool going;
    while ((going = sorter_next(keys, &text, error)) && text) {
        if (run.first.length == 0 || strncmp(text, run.first.data, run.key_length) != 0) {
            buffer_truncate(&run.first, 0);
            buffer_add(&run.first, text);
            run.key_length = strcspn(text, "\n") + 1;
            run.differs = false;
        } else if (!(going = take_repeat(check, reporter, &run, text, mapping->settings.is_cross_reference,
                                         error))) {
            break;
        }
    }
    buffer_free(&run.first);
    return going;
}

bool check_file(FileCheck *check, const Mapping *mapping, const Reporter *reporter, Error *error) {
    Sorter keys = {0};
    bool checked = read_rows(check, mapping, reporter, &keys, error) &&
                   find_repeats(check, mapping, reporter, &keys, error);
    sorter_free(&keys);
    return checked && sorter_next(&check->verdicts, &check->next_verdict, error);
}

bool check_judge(FileCheck *check, Arena *arena, ImportRow *row, bool *is_repeat, Error *error) {
    const char *verdict = check->next_verdict;
    *is_repeat = false;
    if (!verdict || line_in(verdict) != row->raw.line)
        return true;
    *is_repeat = verdict[LINE_DIGITS] == '\0';
    row->problem = *is_repeat ? NULL : arena_text(arena, verdict + LINE_DIGITS);
    return sorter_next(&check->verdicts, &check->next_verdict, error);
}

void check_free(FileCheck *check) {
    sorter_free(&check->verdicts);
}
