/* Repeated keys are found by sorting "key, line, fingerprint" on disk, and what is found is sorted back into
 * the order of the lines, so that a file of any length takes the same memory. */
#include "table/survey.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

#define LINE_FORMAT "%012" PRId64

enum { LINE_DIGITS = 12, FINGERPRINT_DIGITS = 20 };

static bool note_keys(Sorter *keys, Arena *arena, const Item *item, Error *error) {
    DigestText fingerprint = item_fingerprint(item);
    for (const Identifier *key = item->keys; key; key = key->next)
        if (!sorter_add(keys,
                        arena_printf(arena, "%s\t%s\t%s\n" LINE_FORMAT "%.*s", key->id.text, key->source.text,
                                     identifier_path(arena, key), item->row.line, FINGERPRINT_DIGITS,
                                     fingerprint.text),
                        error))
            return false;
    return true;
}

static bool read_rows(Survey *survey, const Sheet *sheet, const Reporter *reporter, Sorter *keys,
                      Error *error) {
    CsvReader reader;
    sheet_start(sheet, &reader);
    bool going = true;
    for (Item *item = &(Item){0}; going && item;) {
        Arena arena = {0};
        going = item_read(sheet, &reader, &arena, &item, error) &&
                (!item || item->problem || note_keys(keys, &arena, item, error));
        if (going && item) {
            survey->flawed += item->problem != NULL;
            if (item->warning && !item->problem)
                reporter->warn(reporter->argument, item->row.line, item->warning);
            if (++survey->rows % 1000 == 0 &&
                !reporter->progress(reporter->argument, "checking", csv_reader_offset(&reader),
                                    sheet->file.size))
                going = fail(error, ERROR_REFUSED, "interrupted; nothing was sent");
        }
        arena_free(&arena);
    }
    csv_reader_free(&reader);
    return going;
}

/* A verdict is a line number and then a problem, or nothing for a mere repeat. A problem sorts after a
 * repeat. */
static bool add_verdict(Survey *survey, const char *first, int64_t line, int64_t other_line, Error *error) {
    Buffer verdict = {0};
    buffer_printf(&verdict, LINE_FORMAT, line);
    if (other_line)
        buffer_printf(&verdict,
                      "the identifier \"%.*s\" is on line %" PRId64
                      " too, with different values; keep one of the rows",
                      (int)strcspn(first, "\t"), first, other_line);
    bool added = sorter_add(&survey->verdicts, verdict.data, error);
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

static bool take_repeat(Survey *survey, const Reporter *reporter, Run *run, const char *text,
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
        return add_verdict(survey, first, line, 0, error);
    survey->flawed++;
    bool is_first_difference = !run->differs;
    run->differs = true;
    return add_verdict(survey, first, line, first_line, error) &&
           (!is_first_difference || add_verdict(survey, first, first_line, line, error));
}

static bool find_repeats(Survey *survey, const Sheet *sheet, const Reporter *reporter, Sorter *keys,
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
        } else if (!(going = take_repeat(survey, reporter, &run, text, sheet->settings.is_cross_reference,
                                         error))) {
            break;
        }
    }
    buffer_free(&run.first);
    return going;
}

bool survey_sheet(Survey *survey, const Sheet *sheet, const Reporter *reporter, Error *error) {
    Sorter keys = {0};
    bool surveyed = read_rows(survey, sheet, reporter, &keys, error) &&
                    find_repeats(survey, sheet, reporter, &keys, error);
    sorter_free(&keys);
    return surveyed && sorter_next(&survey->verdicts, &survey->next_verdict, error);
}

bool survey_judge(Survey *survey, Arena *arena, Item *item, bool *is_repeat, Error *error) {
    const char *verdict = survey->next_verdict;
    *is_repeat = false;
    if (!verdict || line_in(verdict) != item->row.line)
        return true;
    *is_repeat = verdict[LINE_DIGITS] == '\0';
    item->problem = *is_repeat ? NULL : arena_text(arena, verdict + LINE_DIGITS);
    return sorter_next(&survey->verdicts, &survey->next_verdict, error);
}

void survey_free(Survey *survey) {
    sorter_free(&survey->verdicts);
}
