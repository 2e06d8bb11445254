#include "client/read/counts.h"

#include "base/text.h"

const Column count_columns[] = {
    {.name = "source"},
    {.name = "other_source"},
    {.name = "entries", .is_json = true},
    {.name = "linked", .is_json = true},
    {0},
};

bool counts_read(Client *client, Arena *arena, const CountScope *scope, const SourceTally **sources,
                 Error *error) {
    Bod *request = request_new(arena, SERVICE_GET_COUNTS);
    request->request.counted_registry.text = scope->registry;
    request->request.options.as_of = scope->as_of;
    const Bod *reply = request_run(client, arena, request, error);
    *sources = reply ? reply->reply.found.sources : NULL;
    return reply != NULL;
}

int64_t count_linked_to(const SourceTally *source, const char *other) {
    int64_t count = 0;
    for (const SourceTally *partner = source->partners; partner; partner = partner->next)
        if (text_equal(partner->source.text, other))
            text_parse_count(partner->entries.text, &count);
    return count;
}

Cells count_row(Arena *arena, const SourceTally *source, const char *other) {
    return CELLS(arena, source->source.text, other, source->entries.text,
                 other ? text_of_number(arena, count_linked_to(source, other)) : source->linked.text);
}
