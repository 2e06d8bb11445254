/* keys.c: from keys to entries. Those that have the identifier are looked up many at a time. */
#include "base/text.h"
#include "gateway/eie/operation.h"
#include "registry/criteria.h"

enum { KEYS_A_QUERY = 500 };

typedef struct {
    Arena *arena;
    EieTarget *targets[KEYS_A_QUERY];
    size_t count;
} Batch;

static bool has_value(Arena *arena, const Object *object, const EieValue *part) {
    const PropertyValue *value = aspect_values(arena, &part->aspect, object);
    while (value && !text_equal(value->value.text, part->text))
        value = value->next;
    return value != NULL;
}

static bool offer(void *argument, const Object *object, Error *error) {
    (void)error;
    Batch *batch = argument;
    for (size_t i = 0; i < batch->count; i++) {
        EieTarget *target = batch->targets[i];
        bool fits = !target->id || text_equal(target->id, object->entry->id.text);
        for (const EieValue *part = target->key; fits && target->id && part; part = part->next)
            fits = has_value(batch->arena, object, part);
        if (fits && target->matches++ == 0)
            target->found = *object;
    }
    return true;
}

static bool look_up_by_ids(Objects *objects, Batch *batch, Error *error) {
    Criterion any = {.kind = CRITERION_OR};
    for (size_t i = 0; i < batch->count; i++)
        criteria_add_test(objects->arena, &any.children, "IDInSource", NULL, batch->targets[i]->id);
    Bod *request = objects_request(objects, &any, error);
    bool was_read = batch->count == 0 || (request && objects_read(objects, request, offer, batch, error));
    batch->count = 0;
    return was_read;
}

static bool look_up_alone(Objects *objects, EieTarget *target, Error *error) {
    Criterion *all = NULL;
    for (const EieValue *part = target->key; part; part = part->next)
        criteria_add(objects->arena, &all,
                     (Criterion){.operand = aspect_operand(&part->aspect), .value.text = part->text});
    Bod *request = objects_request(objects, all, error);
    if (request)
        request->request.entry_query.count.text = "2";
    return request && objects_read(objects, request, offer, &(Batch){objects->arena, {target}, 1}, error);
}

bool eie_resolve_keys(EieTask *operation, Error *error) {
    Objects *objects = &operation->objects;
    Batch batch = {.arena = objects->arena};
    bool going = true;
    objects->keeps = true;
    for (size_t i = 0; going && i < operation->request.target_count; i++) {
        EieTarget *target = &operation->request.targets[i];
        target->matches = 0;
        for (const EieValue *part = target->key; part; part = part->next)
            objects->with_partners |= part->aspect.system != NULL;
        if (target->id)
            batch.targets[batch.count++] = target;
        going = target->id ? batch.count < KEYS_A_QUERY || look_up_by_ids(objects, &batch, error)
                           : look_up_alone(objects, target, error);
    }
    return going && look_up_by_ids(objects, &batch, error);
}

const char *eie_describe_key(Arena *arena, const EieValue *key) {
    Buffer text = {0};
    for (const EieValue *part = key; part; part = part->next)
        buffer_printf(&text, "%s%s=%s", part == key ? "" : ";", part->element, part->text);
    return text_take(arena, &text);
}

bool eie_check_resolved(EieTask *operation, const EieTarget *target) {
    if (target->matches != 1)
        eie_report(operation, true, EIE_UNRESOLVED_KEY, "Key '%s' fits %s of %s",
                   eie_describe_key(operation->objects.arena, target->key),
                   target->matches ? "several objects" : "no object", operation->objects.home.category.text);
    return target->matches == 1;
}
