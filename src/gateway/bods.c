#include "gateway/bods.h"

#include "base/text.h"
#include "bod/reader.h"
#include "bod/reply.h"
#include "broker/names.h"
#include "client/request/forward.h"
#include "gateway/request/http_error.h"
#include "gateway/request/login.h"

enum { LONGEST_QUEUE = 255 };

static void check_headers(HttpRequest *http) {
    login_check_post(http, "the BOD");
}

static const char *header_as_text(Arena *arena, const MessageHeader *header) {
    if (header->kind == HEADER_IS_TEXT)
        return header->text.data;
    if (header->kind == HEADER_IS_FLAG)
        return "true";
    return text_of_number(arena, header->number);
}

static void copy_reply_headers(HttpRequest *http, const MessageProperties *properties) {
    for (const MessageHeader *header = properties->headers; header; header = header->next)
        if (text_starts_with(header->name, "cir-") || text_equal(header->name, HEADER_TRACE))
            exchange_add_header(http->exchange, arena_text(http->arena, header->name),
                                header_as_text(http->arena, header));
}

/* A command with faults has been executed, and its reply tells of them: only one that could not be is an HTTP
 * error. */
static void respond_with_reply(HttpRequest *http, Bytes reply, const char *outcome) {
    Error error;
    HttpStatus status = HTTP_OK;
    if (text_equal(outcome, outcome_name(OUTCOME_FAILED)) && !bod_read_reply(http->arena, reply, &error))
        status = http_error_from(http, &error, &wording_of_flags).status;
    buffer_append(exchange_respond(http->exchange, status, XML_CONTENT_TYPE), reply.data, reply.length);
}

/* The processor would set it aside in silence, and a 202 would mislead. */
static void refuse_invalid(HttpRequest *http, const Bod *bod) {
    Problem *problems = bod->problems;
    if (!problems)
        problem_add(http->arena, &problems, REASON_UNKNOWN_BOD, "%s is a reply, not a request",
                    bod->type->name);
    ReplyText reply = reply_to_failure(http->arena, bod, problems, LARGE_BODY);
    exchange_add_header(http->exchange, HEADER_OUTCOME, outcome_name(OUTCOME_FAILED));
    respond_with_reply(http, buffer_bytes(&reply.xml), outcome_name(OUTCOME_FAILED));
    buffer_free(&reply.xml);
}

static bool may_be_request_queue(const char *name) {
    if (!name[0] || strlen(name) > LONGEST_QUEUE || text_starts_with(name, "amq."))
        return false;
    return !text_equal(name, QUEUE_DEAD) && !text_equal(name, QUEUE_STATUS);
}

static bool choose_queue(HttpRequest *http, const Bod *bod, const char **queue, Error *error) {
    *queue = service_is_query(bod->request.service) ? QUEUE_QUERIES : QUEUE_REQUESTS;
    for (const HttpField *field = http->exchange->query; field; field = field->next) {
        *queue = field->value;
        if (!text_equal(field->name, "queue") || !may_be_request_queue(field->value))
            return fail(
                error, ERROR_USAGE,
                "the one parameter is \"queue\", which names a queue of requests such as " QUEUE_BULK);
    }
    return true;
}

static bool forward_bod(HttpRequest *http, ForwardResult *delivery, Error *error) {
    const char *queue;
    const Bod *bod = bod_read(http->arena, http->exchange->body);
    if ((bod->problems || bod->type->verb == VERB_REPLY) && bod_reply_policy(bod) == REPLY_NEVER) {
        refuse_invalid(http, bod);
        return true;
    }
    if (!choose_queue(http, bod, &queue, error) || !login_connect(http, error))
        return false;
    http->client->queue = queue;
    if (!bod_forward(http->arena, http->client, http->exchange->body, bod, delivery, error))
        return false;
    if (delivery->reply) {
        copy_reply_headers(http, &delivery->reply->properties);
        respond_with_reply(http, buffer_bytes(&delivery->reply->body),
                           properties_text(&delivery->reply->properties, HEADER_OUTCOME).data);
    } else {
        exchange_add_header(http->exchange, HEADER_POSITION,
                            delivery->silent_position ? text_of_number(http->arena, delivery->silent_position)
                                                      : NULL);
        exchange_respond(http->exchange, HTTP_ACCEPTED, NULL);
    }
    return true;
}

static void handle(HttpRequest *http) {
    Error error;
    ForwardResult delivery = {0};
    if (!http_request_reserve_body(http, &error) || !forward_bod(http, &delivery, &error))
        http_error_respond(http, &error);
    message_free(delivery.reply);
}

const ProtocolHandler bods_handler = {
    .name = "bods", .path = "/bods", .check_headers = check_headers, .handle = handle};
