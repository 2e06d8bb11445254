/* door.c: POST /pps/REGISTRY/SOURCE, for OASIS PPS. A message's Documents are carried out in order, each on
 * its own. */
#include "base/text.h"
#include "gateway/doors.h"
#include "gateway/pps/task.h"
#include "gateway/xml_start.h"
#include "http/stream.h"

enum { MOST_SYNCS = 20 };

typedef struct {
    Identifier home;
    XmlTree tree;
    Buffer xml;
    int documents, syncs;
    Mishap
        outage; /* has a status once the broker or the processor has failed, after which nothing is tried */
    Subscription *subscriptions;
} PpsMessage;

static PpsMessage *message_of(const Visit *visit) {
    return (PpsMessage *)visit->route;
}

static void refuse(Exchange *exchange, HttpStatus status, const char *detail) {
    const PpsMessage *message = message_of(exchange->state);
    XmlTree tree =
        message && message->tree.root ? message->tree : xml_read_start(&exchange->arena, exchange->body);
    Buffer *xml = exchange_respond(exchange, status, PPS_TYPE);
    pps_open_message(xml, pps_namespace_of(&tree));
    pps_open_transaction(xml, xml_child(tree.root, "Transaction"));
    pps_add_failure(xml, &(PpsDocument){0}, pps_code_of(status, CODE_NONE), detail);
    buffer_add(xml, "</Transaction></Message>\n");
}

static void admit(Visit *visit) {
    PpsMessage *message = ARENA_NEW(visit->arena, PpsMessage);
    visit->route = message;
    visit_admit_post(visit, "the Message");
    if (!visit->exchange->response.status)
        visit_read_path(visit, "/pps/REGISTRY/SOURCE",
                        (Field *[]){&message->home.registry, &message->home.source}, 2);
}

static bool make_room_for_sync(Visit *visit, PpsMessage *message, Error *error) {
    if (++message->syncs > MOST_SYNCS)
        return fail_as(CODE_UNSUPPORTED, error, ERROR_REFUSED, "a message may have %d Syncs at most",
                       MOST_SYNCS);
    return holdings_take(&visit->holdings, SHARED_SYNCS, error);
}

static bool carry_out(PpsTask *task, PpsMessage *message, Error *error) {
    Visit *visit = task->visit;
    Arena arena = {0};
    if (message->outage.status)
        return fail(error, ERROR_UNAVAILABLE,
                    "it was not tried, since an earlier Document could not be finished");
    if (!visit->client && !visit_connect(visit, error))
        return false;
    task->objects = (Objects){visit->client, &arena, .home = message->home};
    task->objects.home.category.text = task->document.name;
    bool is_done =
        task->document.action == ACTION_GET ? pps_get(task, error)
        : task->document.action == ACTION_SYNC
            ? make_room_for_sync(visit, message, error) && pps_subscribe(task, &message->subscriptions, error)
            : visit_begin_part(visit, message->documents, error) && pps_write(task, error);
    arena_free(&arena);
    return is_done;
}

static void tell_failure(PpsTask *task, PpsMessage *message, const Error *error) {
    Visit *visit = task->visit;
    Mishap mishap = visit_mishap(visit, error);
    bool is_outage = mishap.status == HTTP_UNAVAILABLE || mishap.status == HTTP_UNAUTHORIZED ||
                     (visit->client && visit->client->has_failed);
    if (is_outage && !message->outage.status)
        message->outage = mishap;
    if (task->document.confirm != CONFIRM_NEVER)
        pps_add_failure(task->xml, &task->document, pps_code_of(mishap.status, error->code), mishap.detail);
}

static void answer_document(Visit *visit, PpsMessage *message, const XmlNode *transaction,
                            const XmlNode *node) {
    PpsTask task = {.visit = visit, .xml = &message->xml};
    const PpsDocument *document = &task.document;
    size_t start = message->xml.length;
    Error error;
    message->documents++;
    bool is_done = pps_read_document(visit->arena, transaction, node, &task.document, &error) &&
                   carry_out(&task, message, &error);
    if (!is_done || document->confirm == CONFIRM_NEVER ||
        (document->confirm == CONFIRM_ON_ERROR && document->action != ACTION_GET))
        buffer_truncate(&message->xml, start);
    if (!is_done)
        tell_failure(&task, message, &error);
    if (visit->client)
        visit_end_part(visit);
}

/* One that only starts, commits or cancels is refused as if it had a Document. */
static void answer_transaction(Visit *visit, PpsMessage *message, const XmlNode *transaction) {
    size_t start = message->xml.length;
    pps_open_transaction(&message->xml, transaction);
    size_t inside = message->xml.length;
    if (!transaction->children && xml_attribute(transaction, "type"))
        answer_document(visit, message, transaction, &(XmlNode){.name = "Document"});
    for (const XmlNode *document = transaction->children; document; document = document->next)
        answer_document(visit, message, transaction, document);
    if (message->xml.length == inside)
        buffer_truncate(&message->xml, start);
    else
        buffer_add(&message->xml, "</Transaction>");
}

/* The first answer can be long, and waits in memory for as long as the caller takes over it. */
static bool start_stream(Visit *visit, Bytes answer) {
    int64_t request_size = (int64_t)(visit->exchange->body.length + visit->exchange->arena.size);
    holdings_keep_bytes(&visit->holdings, request_size + (int64_t)answer.length);
    bool is_open = stream_write(visit->exchange, answer);
    holdings_keep_bytes(&visit->holdings, request_size);
    return is_open;
}

static void answer_message(Exchange *exchange) {
    Visit *visit = exchange->state;
    PpsMessage *message = message_of(visit);
    pps_open_message(&message->xml, message->tree.namespace);
    size_t inside = message->xml.length;
    for (const XmlNode *transaction = message->tree.root->children; transaction;
         transaction = transaction->next)
        answer_transaction(visit, message, transaction);
    visit_leave(visit);

    bool is_silent = message->xml.length == inside,
         stays_open = message->subscriptions && !message->outage.status;
    HttpStatus status = message->outage.status     ? message->outage.status
                        : is_silent && !stays_open ? HTTP_ACCEPTED
                                                   : HTTP_OK;
    mishap_add_headers(visit, &message->outage);
    buffer_add(&message->xml, "</Message>\n");
    Buffer *body = exchange_respond(exchange, status, is_silent && !stays_open ? NULL : PPS_TYPE);
    if (!stays_open && !is_silent)
        buffer_append(body, message->xml.data, message->xml.length);
    stays_open = stays_open && start_stream(visit, is_silent ? bytes_of("\n") : buffer_bytes(&message->xml));
    buffer_free(&message->xml);
    if (stays_open)
        pps_notify(visit, message->tree.namespace, message->subscriptions);
}

static bool has_sync(const XmlNode *root) {
    for (const XmlNode *transaction = root->children; transaction; transaction = transaction->next)
        for (const XmlNode *document = transaction->children; document; document = document->next)
            if (pps_action_of(document) == ACTION_SYNC)
                return true;
    return false;
}

static void answer(Visit *visit) {
    PpsMessage *message = message_of(visit);
    Error error;
    if (!visit_may_read_body(visit, &error) ||
        !pps_read_message(visit->arena, visit->exchange->body, &message->tree, &error))
        visit_fail(visit, &error);
    else if (has_sync(message->tree.root))
        stream_start(visit->exchange, answer_message);
    else
        answer_message(visit->exchange);
}

const Door pps_door = {.name = "pps", .path = "/pps/", .admit = admit, .answer = answer, .refuse = refuse};
