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
enum { POLL_MS = 300, POLLS_PER_KEEPALIVE = 10, CHANGES_A_PAGE = 100 };

/* The objects that meet a Sync's conditions when it begins. */
typedef struct {
    PpsTask *task;
    PpsGroups groups;
} MonitoredObjects;

static bool add_monitored(void *argument, const Object *object, Error *error) {
    MonitoredObjects *monitored = argument;
    pps_group_reference(&monitored->groups, object->entry);
    return pps_check_length(monitored->task, monitored->groups.bytes, error);
}

static bool confirm_sync(PpsTask *task, Error *error) {
    Objects *objects = &task->objects;
    if (!objects_find_category(objects, error))
        return false;
    Bod *request = objects_request(objects, task->document.criteria, error);
    if (!request)
        return false;
    MonitoredObjects monitored = {.task = task};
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
} ChangedObjects;

static bool add_changed(void *argument, const Object *object, Error *error) {
    (void)error;
    ChangedObjects *changed = argument;
    text_list_add(changed->objects.arena, &changed->chosen,
                  arena_text(changed->objects.arena, object->entry->id.text));
    pps_group_object(&changed->body, object, &(PpsSelection){.type = TAKE_ALL});
    return true;
}

static bool add_removed(void *argument, const Object *object, Error *error) {
    (void)error;
    ChangedObjects *changed = argument;
    if (!text_list_holds(&changed->chosen, object->entry->id.text))
        pps_group_reference(&changed->body, object->entry);
    return true;
}

static void open_message(Buffer *xml, const char *namespace, const PpsSubscription *subscription) {
    pps_open_message(xml, namespace);
    pps_open_transaction(xml, subscription->document.transaction);
}

/* A Message for each kind of object. */
static void add_notifications(Buffer *xml, const ChangedObjects *changed, const char *option) {
    for (const PpsGroup *group = changed->body.first; group; group = group->next) {
        open_message(xml, changed->namespace, changed->subscription);
        pps_open_document(xml, &changed->subscription->document, "Notify", option);
        buffer_printf(xml, "<Header count=\"%zu\"/>%s</Document></Transaction></Message>\n", group->count,
                      buffer_text(&group->xml));
    }
}

/* Of those with these identifiers, the ones that met the conditions at that position. */
static bool notify_of_objects(ChangedObjects *changed, const TextList *ids, int64_t position,
                              bool lists_removed, Buffer *xml, Error *error) {
    Objects *objects = &changed->objects;
    objects->as_of = (AsOf){AS_OF_POSITION, position};
    objects->with_partners = !lists_removed;
    if (!objects_find_category(objects, error))
        return false;
    Bod *request = objects_request(objects, changed->subscription->document.criteria, error);
    if (!request)
        return false;
    criteria_add_ids(objects->arena, &request->request.entry_query.criteria, &(Identifier){0}, ids);
    bool was_read = objects_read(objects, request, lists_removed ? add_removed : add_changed, changed, error);
    if (was_read)
        add_notifications(xml, changed, lists_removed ? "Removed" : NULL);
    pps_groups_free(&changed->body);
    return was_read;
}

typedef struct {
    HttpRequest *http;
    const char *namespace;
    PpsSubscription *subscription;
    int64_t position;
    bool is_caller_gone;
} SyncPoll;

static bool notify_of_page(void *argument, const Bod *page, Error *error) {
    SyncPoll *sync = argument;
    const PpsSubscription *subscription = sync->subscription;
    Arena arena = {0};
    Buffer xml = {0};
    TextList ids = {0};
    ChangedObjects changed = {
        {sync->http->client, &arena, .home = subscription->home}, subscription, .namespace = sync->namespace};
    sync->position = position_from_field(page->header.result.position);
    for (const Change *change = page->reply.found.changes; change; change = change->next)
        if (change->subject.id.text)
            text_list_add(&arena, &ids, change->subject.id.text);
    bool was_read = true;
    if (ids.count > 0)
        was_read = notify_of_objects(&changed, &ids, sync->position, false, &xml, error) &&
                   notify_of_objects(&changed, &ids, subscription->position, true, &xml, error);
    if (was_read && !stream_write(sync->http->exchange, buffer_bytes(&xml)))
        sync->is_caller_gone = true;
    buffer_free(&xml);
    arena_free(&arena);
    return was_read && !sync->is_caller_gone;
}

static bool catch_up(SyncPoll *sync, Error *error) {
    PpsSubscription *subscription = sync->subscription;
    Arena *arena = sync->http->arena;
    Bod *request = request_new(arena, SERVICE_GET_HISTORY);
    request->request.history = (HistoryQuery){
        .subject = subscription->home, .since.text = text_of_number(arena, subscription->position + 1)};
    request->request.options.page_size = CHANGES_A_PAGE;
    if (!request_for_each_page(sync->http->client, request, notify_of_page, sync, error))
        return false;
    if (sync->position > subscription->position)
        subscription->position = sync->position;
    return true;
}

static void send_final_error(const SyncPoll *sync, const HttpError *failure) {
    Buffer xml = {0};
    open_message(&xml, sync->namespace, sync->subscription);
    pps_add_error_document(&xml, &sync->subscription->document, pps_error_code(failure->status, CODE_NONE),
                           failure->detail);
    buffer_add(&xml, "</Transaction></Message>\n");
    stream_write(sync->http->exchange, buffer_bytes(&xml));
    buffer_free(&xml);
}

/* Starts from the poll's subscription. On failure that is the one which failed. */
static bool catch_up_all(SyncPoll *sync, Error *error) {
    if (!login_connect(sync->http, error))
        return false;
    for (PpsSubscription *one = sync->subscription; one && !sync->is_caller_gone; one = one->next) {
        sync->subscription = one;
        if (!catch_up(sync, error))
            return false;
    }
    return true;
}

/* A connection is borrowed for each poll. Returns whether there should be another. */
static bool poll_subscriptions(HttpRequest *http, const char *namespace, PpsSubscription *subscriptions,
                               Backoff *backoff) {
    SyncPoll sync = {.http = http, .namespace = namespace, .subscription = subscriptions};
    Error error;
    bool is_stopping = http->gateway->is_stopping;
    if (is_stopping) {
        fail(&error, ERROR_UNAVAILABLE, "this gateway is stopping; send the Sync again");
    } else if (!backoff_is_over(backoff)) {
        return true;
    } else if (catch_up_all(&sync, &error)) {
        http_request_end_work(http);
        *backoff = (Backoff){0};
        return !sync.is_caller_gone;
    }
    HttpError failure = http_error_from(http, &error, &wording_of_flags);
    http_request_end_work(http);
    if (failure.status == HTTP_UNAVAILABLE && !is_stopping) {
        backoff_fail(backoff);
        return true;
    }
    send_final_error(&sync, &failure);
    return false;
}

void pps_notify(HttpRequest *http, const char *namespace, PpsSubscription *subscriptions) {
    Arena *request_arena = http->arena;
    Backoff backoff = {0};
    bool is_open = subscriptions != NULL;
    for (int64_t polls = 1; is_open; polls++) {
        poll(NULL, 0, POLL_MS);
        if (polls % POLLS_PER_KEEPALIVE == 0 && !stream_write(http->exchange, bytes_of("\n")))
            return;
        /* The response may stay open for months, so each poll frees what it allocates. */
        Arena arena = {0};
        http->arena = &arena;
        is_open = poll_subscriptions(http, namespace, subscriptions, &backoff);
        http->arena = request_arena;
        arena_free(&arena);
    }
}
