/* history.c: GetObjectAttributeHistory. An entry is the value that a command gave the attribute. */
#include "base/text.h"
#include "gateway/eie/operation.h"

typedef struct {
    EieTask *task;
    int64_t count;
    const char *last_time;
} HistoryWriter;

static bool changes_aspect(const Change *change, const FieldRef *aspect) {
    if (aspect->property)
        return true; /* the query asked for only that property's changes */
    if (text_equal(aspect->field, "IDInSource") || text_equal(aspect->field, "SourceID"))
        return !text_equal(change->action.text, "updated");
    const Difference *difference = change->differences;
    while (difference && !text_equal(difference->field.text, aspect->field))
        difference = difference->next;
    return difference != NULL;
}

/* A continuation is only a time, so the changes of one time are never parted. */
static bool write_page(void *argument, const Bod *page, Error *error) {
    HistoryWriter *writer = argument;
    EieTask *task = writer->task;
    const EieValue *wanted = task->request.exported;
    Arena *arena = task->objects.arena;
    for (const Change *change = page->reply.found.changes; change; change = change->next) {
        const char *time = change->cause.time.text;
        if (!changes_aspect(change, &wanted->aspect))
            continue;
        writer->count++;
        if (writer->count > task->request.most_entries && !text_equal(time, writer->last_time)) {
            buffer_printf(&task->body, "<NextEntry><Time>%s</Time></NextEntry>", time);
            return false;
        }
        writer->last_time = arena_text(arena, time);
        buffer_add(&task->body, "<AttrHistoryEntry>");
        eie_add_values(&task->body, wanted->element,
                       change->entry
                           ? field_ref_values(arena, &wanted->aspect, &(Object){.entry = change->entry})
                           : NULL);
        buffer_printf(&task->body, "<Timestamp>%s</Timestamp></AttrHistoryEntry>", time);
    }
    return eie_check_length(task, error);
}

bool eie_get_history(EieTask *task, Error *error) {
    const EieRequest *asked = &task->request;
    Objects *objects = &task->objects;
    if (!objects_find_category(objects, error) || !eie_resolve_keys(task, error))
        return false;
    if (!eie_check_resolved(task, asked->targets))
        return true;
    Bod *request = request_new(objects->arena, SERVICE_GET_HISTORY);
    HistoryQuery *query = &request->request.history;
    *query =
        (HistoryQuery){.subject = objects->home, .since.text = asked->earliest, .until.text = asked->latest};
    query->subject.id.text = asked->targets->found.entry->id.text;
    query->subject.property.text = asked->exported->aspect.property;
    request->request.options.page_size = query->subject.property.text ? asked->most_entries + 1 : 0;
    return request_for_each_page(objects->client, request, write_page, &(HistoryWriter){.task = task}, error);
}
