#include "client/request/retry.h"

#include "base/text.h"
#include "bod/reader.h"
#include "bod/writer.h"
#include "client/request/context.h"
#include "client/request/requests.h"

/* It finds out by a dry run that can do nothing, under the first command's key. That waits in the commands'
 * own queue, and so comes after a first attempt that is still there. */
bool retry_find_earlier_attempt(Client *client, Arena *arena, Error *error) {
    RequestContext *context = &client->context;
    Bod *probe = request_new(arena, SERVICE_UPDATE_CIRID);
    Uuid unused = id_random();
    probe->header.confirmation_code.text = "Always";
    probe->header.reference_id.text = context->fingerprint;
    probe->request.cirid.text = arena_text(arena, id_format(&unused).text);
    probe->request.old_cirids = &(FieldList){.field = probe->request.cirid};
    probe->request.options =
        (Options){.given = true, .dry_run = true, .retry_key = context_command_key(arena, context, 1)};
    const Bod *reply = request_run(client, arena, probe, error);
    context->is_repeat = reply && !text_equal(reply->reply.original.bod_id.text, probe->header.bod_id.text);
    context->read_at = context->is_repeat ? reply->reply.original.task_id.text : NULL;
    return reply || error->code == CODE_DENIED;
}

bool retry_send_command(Client *client, Bytes command, uint64_t *ticket, Error *error) {
    if (!client->context.retry_key) {
        client->context.commands++;
        return client_send(client, client->queue, command, ticket, error);
    }
    Arena arena = {0};
    Buffer xml = {0};
    Bod *bod = bod_read(&arena, command);
    if (!bod->problems) {
        context_stamp_request(&client->context, &arena, bod);
        bod_write_request(&arena, bod, &xml);
        command = buffer_bytes(&xml);
    }
    bool sent = client_send(client, client->queue, command, ticket, error);
    buffer_free(&xml);
    arena_free(&arena);
    return sent;
}
