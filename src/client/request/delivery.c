#include "client/request/delivery.h"

#include "base/text.h"
#include "bod/reader.h"
#include "bod/writer.h"
#include "broker/names.h"
#include "broker/topology.h"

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
    const Bod *reply = ask(client, arena, request, &(Error){0});
    return reply && reply->reply.found.changes ? position_of(reply->reply.found.changes->cause.position) : 0;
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
    return position_of(bod_read(arena, buffer_bytes(&marker->body))->header.result.position);
}

static bool await_replies(Arena *arena, Client *client, Delivery *delivery, Error *error) {
    const uint64_t *sent = delivery->tickets;
    for (uint64_t ticket = 0; ticket != (sent[2] ? sent[2] : sent[1]);) {
        Message *reply = client_receive(client, &ticket, error);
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

bool deliver(Arena *arena, Client *client, Bytes message, const Bod *bod, Delivery *delivery, Error *error) {
    const char *name = client->queue;
    ReplyWish wish = bod_reply_wish(bod);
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
    bool is_marked =
        waits && wish != REPLY_ALWAYS && !delivery->is_invalid && !text_equal(name, QUEUE_QUERIES);
    client->errand.commands += delivery->writes;
    if ((is_marked && !send_marker(arena, client, &delivery->tickets[0], error)) ||
        !client_send(client, name, message, &delivery->tickets[1], error) ||
        (is_marked && !send_marker(arena, client, &delivery->tickets[2], error)))
        return false;
    if (!waits)
        return client_await_confirm(client, error);
    if (!await_replies(arena, client, delivery, error))
        return false;
    if (delivery->writes && !delivery->reply)
        delivery->silent_position =
            silent_command_position(client, arena, &bod->header, delivery->before, delivery->after);
    return true;
}
