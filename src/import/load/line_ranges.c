#include "import/load/line_ranges.h"

#include <inttypes.h>

#include "base/text.h"

static void add_range(Buffer *text, int64_t first, int64_t last) {
    if (text->length > 0)
        buffer_add(text, ", ");
    buffer_printf(text, "%" PRId64, first);
    if (last != first)
        buffer_printf(text, "-%" PRId64, last);
}

void line_ranges_add(LineRanges *ranges, const RowBatch *batch, int64_t number) {
    if (ranges->first && number != ranges->last_batch + 1) {
        add_range(&ranges->closed, ranges->first, ranges->last);
        ranges->first = 0;
    }
    if (!ranges->first)
        ranges->first = batch->first->raw.line;
    ranges->last = batch->last->raw.line;
    ranges->last_batch = number;
}

const char *line_ranges_format(Arena *arena, const LineRanges *ranges) {
    Buffer text = {0};
    buffer_add(&text, buffer_text(&ranges->closed));
    if (ranges->first)
        add_range(&text, ranges->first, ranges->last);
    return text_take_buffer(arena, &text);
}

void line_ranges_free(LineRanges *ranges) {
    buffer_free(&ranges->closed);
}
