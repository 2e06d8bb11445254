#include "client/request/forward.h"

#include "base/text.h"
#include "bod/reader.h"
#include "bod/writer.h"
#include "broker/names.h"
#include "broker/topology.h"

/* The BOD's ticket, and those of the markers around it with the positions that they saw. A ticket is 0 if
 * that was not sent. */
typedef struct {
    uint64_t bod_ticket;
    uint64_t before_ticket, after_ticket;
    int64_t before_position, after_position;
} SentBod;

/* For a command whose reply was not due, and that ran between positions `before` and `after`: the position at
 * which it changed something, or 0. */
static int64_t silent_command_position(Client *client, Arena *arena, const Header *command, int64_t before,
                                       int64_t after) {
    if (after <= before || (!command->bod_id.text && after > before + 1))
        return 0;
    Bod *request = request_new(arena, SERVICE_GET_HISTORY);
    request->request.history = (HistoryQuery){.since.text = text_of_number(arena, before + 1),
                                              .until.text = text_of_number(arena, after),
                                              .sender.text = command->logical_id.text,
                                              .bod_id.text = command->bod_id.text};
    request->request.options.page_size = 1;
    const Bod *reply = request_run(client, arena, request, &(Error){0});
    if (!reply || !reply->reply.found.changes)
        return 0;
    return position_from_field(reply->reply.found.changes->cause.position);
}

/* A reply that comes only on error cannot be waited for. But a queue is answered in order, so once a Get sent
 * behind the BOD has been answered, no reply to the BOD is coming. */
static bool send_marker(Arena *arena, Client *client, uint64_t *ticket, Error *error) {
    Buffer xml = {0};
    bod_write_marker(arena, client->sender, &xml);
    bool sent = client_send(client, client->queue, buffer_bytes(&xml), ticket, error);
    buffer_free(&xml);
    return sent;
}

static int64_t position_seen_by(Arena *arena, const Message *marker) {
    return position_from_field(bod_read(arena, buffer_bytes(&marker->body))->header.result.position);
}

static bool send_bod(Arena *arena, Client *client, Bytes message, bool with_markers, SentBod *sent,
                     Error *error) {
    if (with_markers && !send_marker(arena, client, &sent->before_ticket, error))
        return false;
    if (!client_send(client, client->queue, message, &sent->bod_ticket, error))
        return false;
    if (with_markers && !send_marker(arena, client, &sent->after_ticket, error))
        return false;
    return true;
}

static bool await_replies(Arena *arena, Client *client, SentBod *sent, ForwardResult *delivery,
                          Error *error) {
    uint64_t last_ticket = sent->after_ticket ? sent->after_ticket : sent->bod_ticket;
    uint64_t ticket = 0;
    while (ticket != last_ticket) {
        Message *reply = client_receive(client, &ticket, error);
        if (!reply)
            return false;
        if (ticket && ticket == sent->before_ticket)
            sent->before_position = position_seen_by(arena, reply);
        if (ticket && ticket == sent->after_ticket)
            sent->after_position = position_seen_by(arena, reply);
        if (ticket == sent->bod_ticket && !delivery->reply)
            delivery->reply = reply;
        else
            message_free(reply);
    }
    return true;
}

bool bod_forward(Arena *arena, Client *client, Bytes message, const Bod *bod, ForwardResult *delivery,
                 Error *error) {
    const char *name = client->queue;
    ReplyPolicy wish = bod_reply_policy(bod);
    QueueState queue = {0};
    delivery->is_invalid = bod->problems || bod->type->verb == VERB_REPLY;
    delivery->writes =
        !delivery->is_invalid && service_is_command(bod->request.service) && !bod->request.options.dry_run;
    delivery->silence = wish == REPLY_ON_ERROR
                            ? "accepted; no reply is due, since the BOD asks for one only on error"
                            : "sent; no reply is due, since the BOD asks for none";
    if (wish == REPLY_IF_UNEXECUTED && !topology_inspect(client->broker, name, &queue, error))
        return false;
    bool waits = wish != REPLY_NEVER && !(queue.is_known && queue.consumers == 0);
    bool with_markers =
        waits && wish != REPLY_ALWAYS && !delivery->is_invalid && !text_equal(name, QUEUE_QUERIES);
    if (delivery->writes)
        client->context.commands++;
    SentBod sent = {0};
    if (!send_bod(arena, client, message, with_markers, &sent, error))
        return false;
    if (!waits)
        return client_await_confirm(client, error);
    if (!await_replies(arena, client, &sent, delivery, error))
        return false;
    if (delivery->writes && !delivery->reply)
        delivery->silent_position =
            silent_command_position(client, arena, &bod->header, sent.before_position, sent.after_position);
    return true;
}
