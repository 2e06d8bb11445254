/* sync.c: a Sync's Confirm, and its Notify messages. They come from the history, which is asked for under the
 * caller's login like anything else, so the policy holds and an outage of the broker loses none. */
#include <poll.h>

#include "base/text.h"
#include "gateway/pps/groups.h"
#include "gateway/pps/task.h"
#include "gateway/request/http_error.h"
#include "gateway/request/login.h"
#include "http/stream.h"

/* A line break is sent now and then, since only writing shows that the caller has gone. */
enum { POLL_MS = 300, POLLS_A_SIGN = 10, CHANGES_A_PAGE = 100 };

/* The objects that meet a Sync's conditions when it begins. */
typedef struct {
    PpsTask *task;
    PpsGroups groups;
} Monitored;

static bool add_monitored(void *argument, const Object *object, Error *error) {
    Monitored *monitored = argument;
    pps_group_reference(&monitored->groups, object->entry);
    return pps_check_length(monitored->task, monitored->groups.bytes, error);
}

static bool confirm_sync(PpsTask *task, Error *error) {
    Objects *objects = &task->objects;
    if (!objects_find_home(objects, error))
        return false;
    Bod *request = objects_request(objects, task->document.criteria, error);
    if (!request)
        return false;
    Monitored monitored = {.task = task};
    bool was_read = objects_read(objects, request, add_monitored, &monitored, error);
    if (was_read)
        pps_add_confirms(task->xml, &task->document, &monitored.groups);
    pps_groups_free(&monitored.groups);
    return was_read;
}

bool pps_subscribe(PpsTask *task, PpsSubscription **list, Error *error) {
    const Objects *objects = &task->objects;
    if (!confirm_sync(task, error))
        return false;
    while (*list)
        list = &(*list)->next;
    *list = ARENA_NEW(task->http->arena, PpsSubscription);
    **list = (PpsSubscription){NULL, task->document, objects->home, objects->as_of.value};
    (*list)->home.category_source.text = NULL;
    return true;
}

/* What one page of changes means to a subscriber. */
typedef struct {
    Objects objects;
    const PpsSubscription *subscription;
    const char *namespace;
    TextList chosen; /* the changed objects that meet its conditions now */
    PpsGroups body;
} News;

static bool add_changed(void *argument, const Object *object, Error *error) {
    (void)error;
    News *news = argument;
    text_list_add(news->objects.arena, &news->chosen,
                  arena_text(news->objects.arena, object->entry->id.text));
    pps_group_object(&news->body, object, &(PpsSelection){.type = TAKE_ALL});
    return true;
}

static bool add_departed(void *argument, const Object *object, Error *error) {
    (void)error;
    News *news = argument;
    if (!text_list_holds(&news->chosen, object->entry->id.text))
        pps_group_reference(&news->body, object->entry);
    return true;
}

static void open_message(Buffer *xml, const char *namespace, const PpsSubscription *subscription) {
    pps_open_message(xml, namespace);
    pps_open_transaction(xml, subscription->document.transaction);
}

/* A Message for each kind of object. */
static void add_notifications(Buffer *xml, const News *news, const char *option) {
    for (const PpsGroup *group = news->body.first; group; group = group->next) {
        open_message(xml, news->namespace, news->subscription);
        pps_open_document(xml, &news->subscription->document, "Notify", option);
        buffer_printf(xml, "<Header count=\"%zu\"/>%s</Document></Transaction></Message>\n", group->count,
                      buffer_text(&group->xml));
    }
}

/* Of those with these identifiers, the ones that met the conditions at that position. */
static bool tell(News *news, const TextList *ids, int64_t position, bool of_departed, Buffer *xml,
                 Error *error) {
    Objects *objects = &news->objects;
    objects->as_of = (AsOf){AS_OF_POSITION, position};
    objects->with_partners = !of_departed;
    Bod *request = objects_find_home(objects, error)
                       ? objects_request(objects, news->subscription->document.criteria, error)
                       : NULL;
    if (request)
        criteria_add_ids(objects->arena, &request->request.entry_query.criteria, &(Identifier){0}, ids);
    bool was_read =
        request && objects_read(objects, request, of_departed ? add_departed : add_changed, news, error);
    if (was_read)
        add_notifications(xml, news, of_departed ? "Removed" : NULL);
    pps_groups_free(&news->body);
    return was_read;
}

typedef struct {
    HttpRequest *http;
    const char *namespace;
    PpsSubscription *subscription;
    int64_t position;
    bool is_cut;
} Catching;

static bool take_changes(void *argument, const Bod *page, Error *error) {
    Catching *catching = argument;
    const PpsSubscription *subscription = catching->subscription;
    Arena arena = {0};
    Buffer xml = {0};
    TextList ids = {0};
    News news = {{catching->http->client, &arena, .home = subscription->home},
                 subscription,
                 .namespace = catching->namespace};
    catching->position = position_of(page->header.result.position);
    for (const Change *change = page->reply.found.changes; change; change = change->next)
        if (change->subject.id.text)
            text_list_add(&arena, &ids, change->subject.id.text);
    bool going = ids.count == 0 || (tell(&news, &ids, catching->position, false, &xml, error) &&
                                    tell(&news, &ids, subscription->position, true, &xml, error));
    catching->is_cut = going && !stream_write(catching->http->exchange, buffer_bytes(&xml));
    buffer_free(&xml);
    arena_free(&arena);
    return going && !catching->is_cut;
}

static bool catch_up(Catching *catching, Error *error) {
    PpsSubscription *subscription = catching->subscription;
    Arena *arena = catching->http->arena;
    Bod *request = request_new(arena, SERVICE_GET_HISTORY);
    request->request.history = (HistoryQuery){
        .subject = subscription->home, .since.text = text_of_number(arena, subscription->position + 1)};
    request->request.options.page_size = CHANGES_A_PAGE;
    if (!ask_pages(catching->http->client, request, take_changes, catching, error))
        return false;
    subscription->position =
        catching->position > subscription->position ? catching->position : subscription->position;
    return true;
}

static void tell_of_end(const Catching *catching, const HttpError *failure) {
    Buffer xml = {0};
    open_message(&xml, catching->namespace, catching->subscription);
    pps_add_error_document(&xml, &catching->subscription->document,
                           pps_error_code(failure->status, CODE_NONE), failure->detail);
    buffer_add(&xml, "</Transaction></Message>\n");
    stream_write(catching->http->exchange, buffer_bytes(&xml));
    buffer_free(&xml);
}

/* A connection is borrowed for each round. Returns whether there should be another. */
static bool take_round(HttpRequest *http, const char *namespace, PpsSubscription *subscriptions,
                       Backoff *backoff) {
    Catching catching = {http, namespace, .subscription = subscriptions};
    Error error;
    bool is_stopping = http->gateway->is_stopping,
         going = is_stopping
                     ? fail(&error, ERROR_UNAVAILABLE, "this gateway is stopping; send the Sync again")
                     : login_connect(http, &error);
    for (PpsSubscription *one = subscriptions; going && one && !catching.is_cut; one = one->next) {
        catching.subscription = one;
        going = catch_up(&catching, &error);
    }
    HttpError failure = going ? (HttpError){0} : http_error_from(http, &error, &wording_of_flags);
    http_request_end_work(http);
    if (going)
        *backoff = (Backoff){0};
    else if (failure.status == HTTP_UNAVAILABLE && !is_stopping)
        backoff_fail(backoff);
    else
        tell_of_end(&catching, &failure);
    return going ? !catching.is_cut : failure.status == HTTP_UNAVAILABLE && !is_stopping;
}

void pps_notify(HttpRequest *http, const char *namespace, PpsSubscription *subscriptions) {
    Arena *lasting = http->arena;
    Backoff backoff = {0};
    bool going = subscriptions != NULL;
    for (int64_t polls = 1; going; polls++) {
        Arena arena = {0};
        http->arena = &arena;
        poll(NULL, 0, POLL_MS);
        going = (polls % POLLS_A_SIGN != 0 || stream_write(http->exchange, bytes_of("\n"))) &&
                ((!backoff_is_over(&backoff) && !http->gateway->is_stopping) ||
                 take_round(http, namespace, subscriptions, &backoff));
        arena_free(&arena);
        http->arena = lasting;
    }
}
