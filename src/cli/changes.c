#include "cli/changes.h"

bool output_change(Output *output, const Cause *cause, const Change *change) {
    Arena arena = {0};
    TextList more;
    size_t first = cause ? 0 : CAUSE_COLUMNS;
    bool written = output_row(
        output, change_row(&arena, output->format, cause ? cause : &(Cause){0}, change, &more) + first);
    for (size_t i = 0; i < more.count; i++)
        written = output_row(output, (const char *[]){[CHANGES_COLUMN] = more.items[i]} + first);
    arena_free(&arena);
    return written;
}
