/* bods.c: POST /bods, which passes a BOD on with its bytes unchanged. */
#include "base/text.h"
#include "bod/reader.h"
#include "bod/reply.h"
#include "broker/names.h"
#include "client/request/delivery.h"
#include "gateway/doors.h"

enum { LONGEST_QUEUE = 255 };

static void admit(Visit *visit) {
    visit_admit_post(visit, "the BOD");
}

static void add_headers(Visit *visit, const Properties *properties) {
    for (const MessageHeader *header = properties->headers; header; header = header->next)
        if (text_starts_with(header->name, "cir-") || text_equal(header->name, HEADER_TRACE))
            exchange_add_header(visit->exchange, arena_text(visit->arena, header->name),
                                header->kind == HEADER_IS_TEXT ? header->text.data
                                : header->kind == HEADER_IS_FLAG
                                    ? "true"
                                    : text_of_number(visit->arena, header->number));
}

/* A command with faults has been executed, and its reply tells of them: only one that could not be is an HTTP
 * error. */
static void pass_reply_on(Visit *visit, Bytes reply, const char *outcome) {
    Error error;
    bool has_failed =
        text_equal(outcome, outcome_name(OUTCOME_FAILED)) && !bod_read_reply(visit->arena, reply, &error);
    buffer_append(exchange_respond(visit->exchange, has_failed ? visit_mishap(visit, &error).status : HTTP_OK,
                                   XML_CONTENT_TYPE),
                  reply.data, reply.length);
}

/* The processor would set it aside in silence, and a 202 would mislead. */
static void refuse_invalid(Visit *visit, const Bod *bod) {
    Problem *problems = bod->problems;
    if (!problems)
        problem_add(visit->arena, &problems, REASON_UNKNOWN_BOD, "%s is a reply, not a request",
                    bod->type->name);
    ReplyText reply = reply_to_failure(visit->arena, bod, problems, LARGE_BODY);
    exchange_add_header(visit->exchange, HEADER_OUTCOME, outcome_name(OUTCOME_FAILED));
    pass_reply_on(visit, buffer_bytes(&reply.xml), outcome_name(OUTCOME_FAILED));
    buffer_free(&reply.xml);
}

static bool choose_queue(Visit *visit, const Bod *bod, const char **queue, Error *error) {
    *queue = service_is_query(bod->request.service) ? QUEUE_QUERIES : QUEUE_REQUESTS;
    for (const HttpField *field = visit->exchange->query; field; field = field->next) {
        *queue = field->value;
        if (!text_equal(field->name, "queue") || !field->value[0] || strlen(*queue) > LONGEST_QUEUE ||
            text_starts_with(*queue, "amq.") || text_equal(*queue, QUEUE_DEAD) ||
            text_equal(*queue, QUEUE_STATUS))
            return fail(
                error, ERROR_USAGE,
                "the one parameter is \"queue\", which names a queue of requests such as " QUEUE_BULK);
    }
    return true;
}

static bool pass_on(Visit *visit, Delivery *delivery, Error *error) {
    const char *queue;
    const Bod *bod = bod_read(visit->arena, visit->exchange->body);
    if ((bod->problems || bod->type->verb == VERB_REPLY) && bod_reply_wish(bod) == REPLY_NEVER) {
        refuse_invalid(visit, bod);
        return true;
    }
    if (!choose_queue(visit, bod, &queue, error) || !visit_connect(visit, error))
        return false;
    visit->client->queue = queue;
    if (!deliver(visit->arena, visit->client, visit->exchange->body, bod, delivery, error))
        return false;
    if (delivery->reply) {
        add_headers(visit, &delivery->reply->properties);
        pass_reply_on(visit, buffer_bytes(&delivery->reply->body),
                      properties_text(&delivery->reply->properties, HEADER_OUTCOME).data);
    } else {
        exchange_add_header(
            visit->exchange, HEADER_POSITION,
            delivery->silent_position ? text_of_number(visit->arena, delivery->silent_position) : NULL);
        exchange_respond(visit->exchange, HTTP_ACCEPTED, NULL);
    }
    return true;
}

static void answer(Visit *visit) {
    Error error;
    Delivery delivery = {0};
    if (!visit_may_read_body(visit, &error) || !pass_on(visit, &delivery, &error))
        visit_fail(visit, &error);
    message_free(delivery.reply);
}

const Door bods_door = {.name = "bods", .path = "/bods", .admit = admit, .answer = answer};
