#include <inttypes.h>

#include "base/file.h"
#include "base/text.h"
#include "bod/edit.h"
#include "bod/reader.h"
#include "bod/writer.h"
#include "broker/names.h"
#include "broker/topology.h"
#include "cli/writing.h"
#include "client/undo.h"

typedef struct {
    const char *queue;
    bool fresh;
    int format;
} Flags;

static const Option flags[] = {
    {"queue", "NAME", OPTION_TEXT, offsetof(Flags, queue), "publish to this queue", QUEUE_REQUESTS, 0},
    {"fresh", NULL, OPTION_FLAG, offsetof(Flags, fresh),
     "give each BOD a new BODID, so that it is not taken for a duplicate", NULL, 0},
    {"format", "xml|json", OPTION_CHOICE, offsetof(Flags, format),
     "print each reply as it is, or in one JSON object a line with its headers", "xml", 0},
    {0},
};

static const Column columns[] = {
    {.name = "file"},
    {.name = "outcome"},
    {.name = "position", .is_json = true},
    {.name = "duplicate", .is_json = true},
    {.name = "reply"},
    {0},
};

typedef struct {
    const Flags *flags;
    Client client;
    Output output;
    Positions written;
    bool all_accepted;
} Sender;

/* What became of one BOD. With no reply, `silence` says why not. */
typedef struct {
    Message *reply;
    const char *silence;
    bool is_invalid, writes;
    uint64_t tickets[3];   /* of a marker before it, itself, and a marker behind it; 0 for those not sent */
    int64_t before, after; /* the positions that the markers saw */
} Delivery;

/* A reply that comes only on error cannot be waited for. But a queue is answered in order, so once a Get sent
 * behind the BOD has been answered, no reply to the BOD is coming. */
static bool send_marker(Arena *arena, Sender *sender, uint64_t *ticket, Error *error) {
    Buffer xml = {0};
    bod_write_marker(arena, "cirbus send", &xml);
    bool sent = client_send(&sender->client, sender->flags->queue, buffer_bytes(&xml), ticket, error);
    buffer_free(&xml);
    return sent;
}

static int64_t position_seen_by(Arena *arena, const Message *marker) {
    return position_of(bod_read(arena, buffer_bytes(&marker->body))->header.result.position);
}

static bool await_replies(Arena *arena, Sender *sender, Delivery *delivery, Error *error) {
    const uint64_t *sent = delivery->tickets;
    for (uint64_t ticket = 0; ticket != (sent[2] ? sent[2] : sent[1]);) {
        Message *reply = client_receive(&sender->client, &ticket, error);
        if (!reply)
            return false;
        if (ticket && (ticket == sent[0] || ticket == sent[2]))
            *(ticket == sent[0] ? &delivery->before : &delivery->after) = position_seen_by(arena, reply);
        if (ticket == sent[1] && !delivery->reply)
            delivery->reply = reply;
        else
            message_free(reply);
    }
    return true;
}

static bool deliver(Arena *arena, Sender *sender, Bytes message, Delivery *delivery, Error *error) {
    const Bod *bod = bod_read(arena, message);
    const char *name = sender->flags->queue;
    ReplyWish wish = bod_reply_wish(bod);
    QueueState queue = {0};
    delivery->is_invalid = bod->problems || bod->type->verb == VERB_REPLY;
    delivery->writes =
        !delivery->is_invalid && service_is_command(bod->request.service) && !bod->request.options.dry_run;
    delivery->silence = wish == REPLY_ON_ERROR
                            ? "accepted; no reply is due, since the BOD asks for one only on error"
                            : "sent; no reply is due, since the BOD asks for none";
    if (wish == REPLY_IF_UNEXECUTED && !topology_inspect(sender->client.broker, name, &queue, error))
        return false;
    bool waits = wish != REPLY_NEVER && !(queue.is_known && queue.consumers == 0);
    bool is_marked =
        waits && wish != REPLY_ALWAYS && !delivery->is_invalid && !text_equal(name, QUEUE_QUERIES);
    if ((is_marked && !send_marker(arena, sender, &delivery->tickets[0], error)) ||
        !client_send(&sender->client, name, message, &delivery->tickets[1], error) ||
        (is_marked && !send_marker(arena, sender, &delivery->tickets[2], error)))
        return false;
    if (!waits)
        return client_await_confirm(&sender->client, error);
    if (!await_replies(arena, sender, delivery, error))
        return false;
    if (delivery->writes && !delivery->reply)
        positions_add(&sender->written, silent_command_position(&sender->client, arena, &bod->header,
                                                                delivery->before, delivery->after));
    return true;
}

static void report(Arena *arena, Sender *sender, const char *path, const Delivery *delivery) {
    const Message *reply = delivery->reply;
    const Properties *properties = reply ? &reply->properties : &(Properties){0};
    const char *outcome = properties_text(properties, HEADER_OUTCOME).data;
    int64_t position = properties_number(properties, HEADER_POSITION);
    bool duplicate = properties_number(properties, HEADER_DUPLICATE) != 0;
    if (sender->output.format == FORMAT_JSON)
        output_row(&sender->output,
                   (const char *[]){text_printable(arena, bytes_of(path), SIZE_MAX), outcome,
                                    position ? text_of_number(arena, position) : NULL,
                                    duplicate ? "true" : "false", reply ? buffer_text(&reply->body) : NULL});
    else if (reply)
        output_document(buffer_bytes(&reply->body));

    if (delivery->writes && !duplicate &&
        (text_equal(outcome, outcome_name(OUTCOME_ACCEPTED)) ||
         text_equal(outcome, outcome_name(OUTCOME_PARTIAL))))
        positions_add(&sender->written, position);
    if (duplicate)
        tell("%s: a duplicate: this command was %s before, at position %" PRId64
             ", and this is the reply of that time; --fresh sends the BOD as a new one",
             path, outcome, position);
    else if (reply)
        tell("%s: %s", path, text_or(outcome, "answered"));
    else
        tell("%s: %s%s", path, delivery->silence,
             delivery->is_invalid ? "; but it is no valid request, and goes to " QUEUE_DEAD : "");
    sender->all_accepted &=
        reply ? text_equal(outcome, outcome_name(OUTCOME_ACCEPTED)) : !delivery->is_invalid;
}

static bool send_file(Sender *sender, const char *path, Error *error) {
    Arena arena = {0};
    Buffer content = {0}, renamed = {0};
    Delivery delivery = {0};
    bool sent = file_read(path, &content, error);
    /* One that cannot be parsed goes as it is, and the reply says what is wrong with it. */
    bool is_renamed = sent && sender->flags->fresh && bod_with_new_id(buffer_bytes(&content), &renamed);
    sent = sent && deliver(&arena, sender, buffer_bytes(is_renamed ? &renamed : &content), &delivery, error);
    if (sent)
        report(&arena, sender, path, &delivery);
    else if (error->kind != ERROR_USAGE)
        fail(error, error->kind, "%s: %s", path, error->message);
    message_free(delivery.reply);
    buffer_free(&renamed);
    buffer_free(&content);
    arena_free(&arena);
    return sent;
}

static bool run(Invocation *invocation, Error *error) {
    Sender sender = {.flags = invocation->flags, .all_accepted = true};
    sender.output = output_start(sender.flags->format, columns);
    bool sent = invocation_client(invocation, &sender.client, error);
    sender.client.queue = sender.flags->queue;
    for (size_t i = 0; sent && i < invocation->operands.count; i++)
        sent = send_file(&sender, invocation->operands.items[i], error);
    output_finish(&sender.output);
    client_close(&sender.client);
    tell_undo(positions_format(invocation->arena, &sender.written));
    positions_free(&sender.written);
    return sent && (sender.all_accepted || answer_no(error));
}

const Subcommand send_subcommand = {
    .name = "send",
    .operands = "FILE...",
    .least = 1,
    .most = SIZE_MAX,
    .summary = "publish BODs and print their replies",
    .details = "Publishes each BOD (\"-\" is standard input), waits for its reply and prints it. Says on "
               "standard error how each ended, also when no reply is due or the BOD was a duplicate. Exits 1 "
               "if any was not accepted.",
    .example = "cirbus send examples/01-process-registry.xml",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
