#include "base/sorter.h"

#include <stdlib.h>
#include <string.h>

#include "base/file.h"

enum { RUN_BYTES = 6 << 20 };

typedef struct SortedRun {
    FILE *file;
    char *text;
    size_t capacity;
    bool is_spent;
} SortedRun;

static int compare_texts(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static const char **sort_held(Sorter *sorter, size_t *count) {
    const char **texts = (void *)sorter->texts.data;
    *count = sorter->texts.length / sizeof *texts;
    if (*count > 1)
        qsort(texts, *count, sizeof *texts, compare_texts);
    return texts;
}

static bool advance(SortedRun *run, Error *error) {
    run->is_spent = getdelim(&run->text, &run->capacity, '\0', run->file) < 0;
    return !ferror(run->file) || file_temporary_failed(error);
}

static bool write_run(Sorter *sorter, Error *error) {
    SortedRun run = {.file = file_temporary(error)};
    if (!run.file)
        return false;
    size_t count;
    const char **texts = sort_held(sorter, &count);
    for (size_t i = 0; i < count; i++)
        fwrite(texts[i], 1, strlen(texts[i]) + 1, run.file);
    bool written = file_temporary_flush(run.file, error);
    rewind(run.file);
    written = written && advance(&run, error);
    buffer_append(&sorter->runs, &run, sizeof run);
    buffer_free(&sorter->texts);
    arena_free(&sorter->arena);
    return written;
}

bool sorter_add(Sorter *sorter, const char *text, Error *error) {
    const char *copy = arena_text(&sorter->arena, text);
    buffer_append(&sorter->texts, &copy, sizeof copy);
    return sorter->arena.size < RUN_BYTES || write_run(sorter, error);
}

/* What never filled a run is sorted where it is, so a small job needs no file. */
static bool start_merging(Sorter *sorter, Error *error) {
    size_t count;
    sorter->is_merging = true;
    if (sorter->runs.length > 0)
        return write_run(sorter, error);
    sort_held(sorter, &count);
    return true;
}

bool sorter_next(Sorter *sorter, const char **text, Error *error) {
    if ((!sorter->is_merging && !start_merging(sorter, error)) ||
        (sorter->current && !advance(sorter->current, error)))
        return false;
    SortedRun *runs = (void *)sorter->runs.data;
    sorter->current = NULL;
    for (size_t i = 0; i < sorter->runs.length / sizeof *runs; i++)
        if (!runs[i].is_spent && (!sorter->current || strcmp(runs[i].text, sorter->current->text) < 0))
            sorter->current = &runs[i];
    bool holds_more = sorter->taken < sorter->texts.length / sizeof *text;
    *text = sorter->current ? sorter->current->text
            : holds_more    ? ((const char **)(void *)sorter->texts.data)[sorter->taken++]
                            : NULL;
    return true;
}

void sorter_free(Sorter *sorter) {
    SortedRun *runs = (void *)sorter->runs.data;
    for (size_t i = 0; i < sorter->runs.length / sizeof *runs; i++) {
        fclose(runs[i].file);
        free(runs[i].text);
    }
    buffer_free(&sorter->runs);
    buffer_free(&sorter->texts);
    arena_free(&sorter->arena);
    *sorter = (Sorter){0};
}
