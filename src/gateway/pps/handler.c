#include "gateway/pps/handler.h"

#include "base/memory.h"
#include "base/text.h"
#include "gateway/pps/document.h"
#include "gateway/pps/task.h"
#include "gateway/request/http_error.h"
#include "gateway/request/idempotency.h"
#include "gateway/request/login.h"
#include "gateway/request/xml_start.h"
#include "http/stream.h"

enum { MOST_SYNCS = 20 };

typedef struct {
    Identifier home;
    XmlTree tree;
    Buffer xml;
    int documents, syncs;
    /* It has a status once the broker or the processor has failed. Nothing is tried after that. */
    HttpError outage;
    PpsSubscription *subscriptions;
} PpsMessage;

static PpsMessage *message_of(const HttpRequest *http) {
    return (PpsMessage *)http->handler_data;
}

static void refuse(Exchange *exchange, HttpStatus status, const char *detail) {
    const PpsMessage *message = message_of(exchange->state);
    XmlTree tree =
        message && message->tree.root ? message->tree : xml_read_start(&exchange->arena, exchange->body);
    Buffer *xml = exchange_respond(exchange, status, PPS_TYPE);
    pps_open_message(xml, pps_namespace_of(&tree));
    pps_open_transaction(xml, xml_child(tree.root, "Transaction"));
    pps_add_error_document(xml, &(PpsDocument){0}, pps_error_code(status, CODE_NONE), detail);
    buffer_add(xml, "</Transaction></Message>\n");
}

static void check_headers(HttpRequest *http) {
    PpsMessage *message = ARENA_NEW(http->arena, PpsMessage);
    http->handler_data = message;
    login_check_post(http, "the Message");
    Field *parts[] = {&message->home.registry, &message->home.source};
    if (!http->exchange->response.status)
        http_request_read_path(http, "/pps/REGISTRY/SOURCE", parts, COUNT_OF(parts));
}

static bool reserve_sync(HttpRequest *http, PpsMessage *message, Error *error) {
    message->syncs++;
    if (message->syncs > MOST_SYNCS)
        return fail_with_code(CODE_UNSUPPORTED, error, ERROR_REFUSED, "a message may have %d Syncs at most",
                              MOST_SYNCS);
    return reservations_take(&http->reservations, SHARED_SYNCS, error);
}

static bool run_action(PpsTask *task, PpsMessage *message, Error *error) {
    if (task->document.action == ACTION_GET)
        return pps_get(task, error);
    if (task->document.action == ACTION_SYNC) {
        if (!reserve_sync(task->http, message, error))
            return false;
        return pps_subscribe(task, &message->subscriptions, error);
    }
    if (!idempotency_begin_part(task->http, message->documents, error))
        return false;
    return pps_write(task, error);
}

static bool run_document(PpsTask *task, PpsMessage *message, Error *error) {
    HttpRequest *http = task->http;
    Arena arena = {0};
    if (message->outage.status)
        return fail(error, ERROR_UNAVAILABLE,
                    "it was not tried, since an earlier Document could not be finished");
    if (!http->client && !login_connect(http, error))
        return false;
    task->objects = (Objects){http->client, &arena, .home = message->home};
    task->objects.home.category.text = task->document.name;
    bool is_done = run_action(task, message, error);
    arena_free(&arena);
    return is_done;
}

static void report_failure(PpsTask *task, PpsMessage *message, const Error *error) {
    HttpRequest *http = task->http;
    HttpError failure = http_error_from(http, error, &wording_of_flags);
    bool is_outage = failure.status == HTTP_UNAVAILABLE || failure.status == HTTP_UNAUTHORIZED ||
                     (http->client && http->client->has_failed);
    if (is_outage && !message->outage.status)
        message->outage = failure;
    if (task->document.confirm != CONFIRM_NEVER)
        pps_add_error_document(task->xml, &task->document, pps_error_code(failure.status, error->code),
                               failure.detail);
}

static void handle_document(HttpRequest *http, PpsMessage *message, const XmlNode *transaction,
                            const XmlNode *node) {
    PpsTask task = {.http = http, .xml = &message->xml};
    const PpsDocument *document = &task.document;
    size_t start = message->xml.length;
    Error error;
    message->documents++;
    bool is_done = pps_read_document(http->arena, transaction, node, &task.document, &error) &&
                   run_document(&task, message, &error);
    if (!is_done || document->confirm == CONFIRM_NEVER ||
        (document->confirm == CONFIRM_ON_ERROR && document->action != ACTION_GET))
        buffer_truncate(&message->xml, start);
    if (!is_done)
        report_failure(&task, message, &error);
    if (http->client)
        idempotency_end_part(http);
}

/* One that only starts, commits or cancels is refused as if it had a Document. */
static void handle_transaction(HttpRequest *http, PpsMessage *message, const XmlNode *transaction) {
    size_t start = message->xml.length;
    pps_open_transaction(&message->xml, transaction);
    size_t inside = message->xml.length;
    if (!transaction->children && xml_attribute(transaction, "type"))
        handle_document(http, message, transaction, &(XmlNode){.name = "Document"});
    for (const XmlNode *document = transaction->children; document; document = document->next)
        handle_document(http, message, transaction, document);
    if (message->xml.length == inside)
        buffer_truncate(&message->xml, start);
    else
        buffer_add(&message->xml, "</Transaction>");
}

/* The first answer can be long, and waits in memory for as long as the caller takes over it. */
static bool start_stream(HttpRequest *http, Bytes first) {
    int64_t request_size = (int64_t)(http->exchange->body.length + http->exchange->arena.size);
    reservations_set_bytes(&http->reservations, request_size + (int64_t)first.length);
    bool is_open = stream_write(http->exchange, first);
    reservations_set_bytes(&http->reservations, request_size);
    return is_open;
}

static void handle_message(Exchange *exchange) {
    HttpRequest *http = exchange->state;
    PpsMessage *message = message_of(http);
    pps_open_message(&message->xml, message->tree.namespace);
    size_t inside = message->xml.length;
    for (const XmlNode *transaction = message->tree.root->children; transaction;
         transaction = transaction->next)
        handle_transaction(http, message, transaction);
    http_request_end_work(http);

    bool is_silent = message->xml.length == inside;
    bool stays_open = message->subscriptions && !message->outage.status;
    bool has_body = stays_open || !is_silent;
    HttpStatus status = has_body ? HTTP_OK : HTTP_ACCEPTED;
    if (message->outage.status)
        status = message->outage.status;
    http_error_add_headers(http, &message->outage);
    buffer_add(&message->xml, "</Message>\n");
    Buffer *body = exchange_respond(exchange, status, has_body ? PPS_TYPE : NULL);
    if (!stays_open && !is_silent)
        buffer_append(body, message->xml.data, message->xml.length);
    if (stays_open)
        stays_open = start_stream(http, is_silent ? bytes_of("\n") : buffer_bytes(&message->xml));
    buffer_free(&message->xml);
    if (stays_open)
        pps_notify(http, message->tree.namespace, message->subscriptions);
}

static bool has_sync(const XmlNode *root) {
    for (const XmlNode *transaction = root->children; transaction; transaction = transaction->next)
        for (const XmlNode *document = transaction->children; document; document = document->next)
            if (pps_action_of(document) == ACTION_SYNC)
                return true;
    return false;
}

static void handle(HttpRequest *http) {
    PpsMessage *message = message_of(http);
    Error error;
    if (!http_request_reserve_body(http, &error) ||
        !pps_read_message(http->arena, http->exchange->body, &message->tree, &error))
        http_error_respond(http, &error);
    else if (has_sync(message->tree.root))
        stream_start(http->exchange, handle_message);
    else
        handle_message(http->exchange);
}

const ProtocolHandler pps_handler = {
    .name = "pps", .path = "/pps/", .check_headers = check_headers, .handle = handle, .refuse = refuse};
