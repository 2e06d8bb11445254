/* history.c: GetObjectAttributeHistory. An entry is the value that a command gave the attribute. */
#include "base/text.h"
#include "gateway/eie/operation.h"

typedef struct {
    EieTask *operation;
    int64_t count;
    const char *last_time;
} Listing;

static bool touches(const Change *change, const Aspect *aspect) {
    if (aspect->property || text_equal(aspect->field, "IDInSource") || text_equal(aspect->field, "SourceID"))
        return aspect->property || !text_equal(change->action.text, "updated");
    const Difference *difference = change->differences;
    while (difference && !text_equal(difference->field.text, aspect->field))
        difference = difference->next;
    return difference != NULL;
}

/* A continuation is only a time, so the changes of one time are never parted. */
static bool take_page(void *argument, const Bod *page, Error *error) {
    Listing *listing = argument;
    EieTask *operation = listing->operation;
    const EieValue *wanted = operation->request.exported;
    Arena *arena = operation->objects.arena;
    for (const Change *change = page->reply.found.changes; change; change = change->next) {
        const char *time = change->cause.time.text;
        if (!touches(change, &wanted->aspect))
            continue;
        if (listing->count++ >= operation->request.most_entries && !text_equal(time, listing->last_time)) {
            buffer_printf(&operation->body, "<NextEntry><Time>%s</Time></NextEntry>", time);
            return false;
        }
        listing->last_time = arena_text(arena, time);
        buffer_add(&operation->body, "<AttrHistoryEntry>");
        eie_add_values(
            &operation->body, wanted->element,
            change->entry ? aspect_values(arena, &wanted->aspect, &(Object){.entry = change->entry}) : NULL);
        buffer_printf(&operation->body, "<Timestamp>%s</Timestamp></AttrHistoryEntry>", time);
    }
    return eie_check_length(operation, error);
}

bool eie_get_history(EieTask *operation, Error *error) {
    const EieRequest *asked = &operation->request;
    Objects *objects = &operation->objects;
    if (!objects_find_home(objects, error) || !eie_resolve_keys(operation, error))
        return false;
    if (!eie_check_resolved(operation, asked->targets))
        return true;
    Bod *request = request_new(objects->arena, SERVICE_GET_HISTORY);
    HistoryQuery *query = &request->request.history;
    *query =
        (HistoryQuery){.subject = objects->home, .since.text = asked->earliest, .until.text = asked->latest};
    query->subject.id.text = asked->targets->found.entry->id.text;
    query->subject.property.text = asked->exported->aspect.property;
    request->request.options.page_size = query->subject.property.text ? asked->most_entries + 1 : 0;
    return ask_pages(objects->client, request, take_page, &(Listing){.operation = operation}, error);
}
