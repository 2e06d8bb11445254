#include "client/edit/undo.h"

#include <string.h>

#include "base/text.h"

enum { MOST_WAITS_A_RANGE = 10000 };

static bool parse_range(Arena *arena, const char *typed, CommandRange *range, int64_t *count, Error *error) {
    const char *dots = strstr(typed, "..");
    int64_t from, to;
    range->from.text = dots ? arena_copy(arena, typed, (size_t)(dots - typed)) : typed;
    range->to.text = dots ? dots + 2 : typed;
    if (!text_parse_count(range->from.text, &from) || !text_parse_count(range->to.text, &to) || from < 1 ||
        to < from)
        return fail(error, ERROR_USAGE,
                    "expected a journal position, or a rising range of them as in 12..15, found \"%s\"",
                    typed);
    *count += to - from < MOST_WAITS_A_RANGE ? to - from + 1 : MOST_WAITS_A_RANGE;
    return true;
}

bool commands_undo(Client *client, Arena *arena, const TextList *ranges, const Options *options,
                   Effect *effect, Error *error) {
    Bod *request = request_new(arena, SERVICE_UNDO);
    request->request.options = *options;
    request->request.options.given = true;
    CommandRange **tail = &request->request.undone;
    int64_t count = 0;
    for (size_t i = 0; i < ranges->count; i++) {
        *tail = ARENA_NEW(arena, CommandRange);
        if (!parse_range(arena, ranges->items[i], *tail, &count, error))
            return false;
        tail = &(*tail)->next;
    }
    client->extra_waits = count - 1;
    bool answered = command_run(client, arena, request, effect, error);
    client->extra_waits = 0;
    return answered;
}
