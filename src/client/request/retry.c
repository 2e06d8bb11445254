#include "client/request/retry.h"

#include <inttypes.h>

#include "base/text.h"
#include "bod/reader.h"
#include "bod/writer.h"
#include "client/request/asking.h"

static const char *key_of_command(Arena *arena, const Errand *errand, int64_t number) {
    return arena_printf(arena, "%s#%" PRId64, errand->retry_key, number);
}

/* It asks by a dry run that can do nothing, under the first command's key. That waits in the commands' own
 * queue, and so comes after a first attempt that is still there. */
bool errand_recall(Client *client, Arena *arena, Error *error) {
    Errand *errand = &client->errand;
    Bod *probe = request_new(arena, SERVICE_UPDATE_CIRID);
    Uuid unused = id_random();
    probe->header.confirmation_code.text = "Always";
    probe->header.reference_id.text = errand->fingerprint;
    probe->request.cirid.text = arena_text(arena, id_format(&unused).text);
    probe->request.old_cirids = &(FieldList){.field = probe->request.cirid};
    probe->request.options =
        (Options){.given = true, .dry_run = true, .retry_key = key_of_command(arena, errand, 1)};
    const Bod *reply = ask(client, arena, probe, error);
    errand->is_repeat = reply && !text_equal(reply->reply.original.bod_id.text, probe->header.bod_id.text);
    errand->read_at = errand->is_repeat ? reply->reply.original.task_id.text : NULL;
    return reply || error->code == CODE_DENIED;
}

void errand_stamp(Errand *errand, Arena *arena, Bod *request) {
    Options *options = &request->request.options;
    if (service_is_query(request->request.service)) {
        if (errand->read_at && errand->commands == 0 && options->as_of.kind == AS_OF_NOW)
            as_of_parse(errand->read_at, &options->as_of);
    } else if (!options->dry_run && ++errand->commands && errand->retry_key) {
        options->retry_key = key_of_command(arena, errand, errand->commands);
        request->header.reference_id.text = errand->fingerprint;
        request->header.task_id.text = errand->last_read[0] ? errand->last_read : NULL;
    }
}

bool errand_take_reply(Errand *errand, const Bod *reply, Error *error) {
    if (text_starts_with(reply->type->name, "Show")) {
        snprintf(errand->last_read, sizeof errand->last_read, "%s",
                 text_or(reply->header.result.position.text, ""));
        return true;
    }
    const char *echoed = reply->reply.original.reference_id.text;
    return !errand->fingerprint || !echoed || text_equal(echoed, errand->fingerprint) ||
           fail(error, ERROR_REFUSED,
                "the key \"%s\" has been used for another request; give each a key of its own",
                errand->retry_key);
}

bool errand_send(Client *client, Bytes command, uint64_t *ticket, Error *error) {
    if (!client->errand.retry_key) {
        client->errand.commands++;
        return client_send(client, client->queue, command, ticket, error);
    }
    Arena arena = {0};
    Buffer xml = {0};
    Bod *bod = bod_read(&arena, command);
    if (!bod->problems) {
        errand_stamp(&client->errand, &arena, bod);
        bod_write_request(&arena, bod, &xml);
    }
    bool sent =
        client_send(client, client->queue, bod->problems ? command : buffer_bytes(&xml), ticket, error);
    buffer_free(&xml);
    arena_free(&arena);
    return sent;
}
