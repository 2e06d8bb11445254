/* keys.c: from keys to entries. Those that have the identifier are looked up many at a time. */
#include "base/text.h"
#include "gateway/eie/operation.h"
#include "registry/criteria.h"

enum { KEYS_A_QUERY = 500 };

typedef struct {
    Arena *arena;
    EieTarget *targets[KEYS_A_QUERY];
    size_t count;
} KeyBatch;

static bool has_value(Arena *arena, const Object *object, const EieValue *part) {
    const PropertyValue *value = field_ref_values(arena, &part->aspect, object);
    while (value && !text_equal(value->value.text, part->text))
        value = value->next;
    return value != NULL;
}

static bool match_object(void *argument, const Object *object, Error *error) {
    (void)error;
    KeyBatch *batch = argument;
    for (size_t i = 0; i < batch->count; i++) {
        EieTarget *target = batch->targets[i];
        bool fits = !target->id || text_equal(target->id, object->entry->id.text);
        for (const EieValue *part = target->key; fits && target->id && part; part = part->next)
            fits = has_value(batch->arena, object, part);
        if (!fits)
            continue;
        if (target->matches == 0)
            target->found = *object;
        target->matches++;
    }
    return true;
}

static bool look_up_by_ids(Objects *objects, KeyBatch *batch, Error *error) {
    Criterion any = {.kind = CRITERION_OR};
    for (size_t i = 0; i < batch->count; i++)
        criteria_add_test(objects->arena, &any.children, "IDInSource", NULL, batch->targets[i]->id);
    Bod *request = objects_request(objects, &any, error);
    bool was_read =
        batch->count == 0 || (request && objects_read(objects, request, match_object, batch, error));
    batch->count = 0;
    return was_read;
}

static bool look_up_alone(Objects *objects, EieTarget *target, Error *error) {
    Criterion *all = NULL;
    for (const EieValue *part = target->key; part; part = part->next)
        criteria_add(objects->arena, &all,
                     (Criterion){.operand = field_ref_operand(&part->aspect), .value.text = part->text});
    Bod *request = objects_request(objects, all, error);
    if (!request)
        return false;
    request->request.entry_query.count.text = "2"; /* enough to tell that the key is ambiguous */
    return objects_read(objects, request, match_object, &(KeyBatch){objects->arena, {target}, 1}, error);
}

bool eie_resolve_keys(EieTask *task, Error *error) {
    Objects *objects = &task->objects;
    KeyBatch batch = {.arena = objects->arena};

    objects->keeps = true;
    for (size_t i = 0; i < task->request.target_count; i++) {
        EieTarget *target = &task->request.targets[i];
        target->matches = 0;
        for (const EieValue *part = target->key; part; part = part->next)
            if (part->aspect.system)
                objects->with_partners = true;
        if (!target->id) {
            if (!look_up_alone(objects, target, error))
                return false;
            continue;
        }
        batch.targets[batch.count] = target;
        batch.count++;
        if (batch.count == KEYS_A_QUERY && !look_up_by_ids(objects, &batch, error))
            return false;
    }
    return look_up_by_ids(objects, &batch, error);
}

const char *eie_describe_key(Arena *arena, const EieValue *key) {
    Buffer text = {0};
    for (const EieValue *part = key; part; part = part->next)
        buffer_printf(&text, "%s%s=%s", part == key ? "" : ";", part->element, part->text);
    return text_take_buffer(arena, &text);
}

bool eie_check_resolved(EieTask *task, const EieTarget *target) {
    if (target->matches != 1)
        eie_report(task, true, EIE_UNRESOLVED_KEY, "Key '%s' fits %s of %s",
                   eie_describe_key(task->objects.arena, target->key),
                   target->matches ? "several objects" : "no object", task->objects.home.category.text);
    return target->matches == 1;
}
