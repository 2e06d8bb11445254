#include "cli/changes.h"

bool output_change(Output *output, const Cause *cause, const Change *change) {
    static const Cause no_cause;
    Arena arena = {0};
    TextList more_lines;
    size_t first_column = cause ? 0 : CAUSE_COLUMNS;
    Cells cells = change_row(&arena, output->format, cause ? cause : &no_cause, change, &more_lines);
    bool written = output_row(output, cells + first_column);
    for (size_t i = 0; i < more_lines.count; i++) {
        const char *line[] = {[CHANGES_COLUMN] = more_lines.items[i]};
        written = output_row(output, line + first_column);
    }
    arena_free(&arena);
    return written;
}
