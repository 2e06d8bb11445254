#include "client/request/effect.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/text.h"

static int64_t number_in(Field field) {
    return strtoll(text_or(field.text, "0"), NULL, 10);
}

Effect effect_from_reply(const Bod *reply) {
    const Result *result = &reply->header.result;
    return (Effect){.position = text_equal(result->dry_run.text, "true") ? 0 : number_in(result->position),
                    .is_rejected = text_equal(reply->reply.action_code.text, "Rejected"),
                    .tally = {.created = number_in(result->created),
                              .updated = number_in(result->updated),
                              .unchanged = number_in(result->unchanged),
                              .deleted = number_in(result->deleted),
                              .refused = number_in(result->refused)},
                    .fault_count = number_in(result->faults),
                    .faults = reply->reply.faults,
                    .assignments = result->assignments,
                    .changes = reply->reply.found.changes};
}

bool command_run(Client *client, Arena *arena, Bod *request, Effect *effect, Error *error) {
    const Bod *reply = request_run(client, arena, request, error);
    *effect = reply ? effect_from_reply(reply) : (Effect){0};
    return reply != NULL;
}

bool effect_has_changes(const Effect *effect) {
    return effect->tally.created + effect->tally.updated + effect->tally.deleted > 0;
}

bool effect_is_changed_since(const Effect *effect) {
    return effect->faults && effect->faults->kind == FAULT_CHANGED_SINCE;
}

static void add_open_range(Buffer *text, const Positions *positions) {
    buffer_printf(text, "%s%" PRId64, text->length ? " " : "", positions->first);
    if (positions->last > positions->first)
        buffer_printf(text, "..%" PRId64, positions->last);
}

void positions_add(Positions *positions, int64_t position) {
    if (position <= positions->last)
        return;
    if (positions->first && position > positions->last + 1) {
        add_open_range(&positions->closed, positions);
        positions->first = 0;
    }
    if (!positions->first)
        positions->first = position;
    positions->last = position;
}

const char *positions_format(Arena *arena, const Positions *positions) {
    if (!positions->first)
        return NULL;
    Buffer text = {0};
    buffer_add(&text, buffer_text(&positions->closed));
    add_open_range(&text, positions);
    return text_take_buffer(arena, &text);
}

void positions_free(Positions *positions) {
    buffer_free(&positions->closed);
    *positions = (Positions){0};
}

ErrorCode fault_error_code(FaultKind kind) {
    if (kind <= FAULT_CREATE_CATEGORY)
        return CODE_DENIED;
    if (kind <= FAULT_PROPERTY_NOT_FOUND)
        return CODE_NOT_FOUND;
    if (kind <= FAULT_DUPLICATE_PROPERTY)
        return CODE_EXISTS;
    return CODE_NONE;
}
