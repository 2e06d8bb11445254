#include "cli/asking.h"

#include <string.h>

#include "base/text.h"
#include "bod/reader.h"
#include "bod/writer.h"
#include "broker/names.h"

enum { PAGE_SIZE = 2000 };

Bod *request_new(Arena *arena, const Invocation *invocation, Service service) {
    Bod *request =
        bod_new(arena, bod_type_of_service(service), arena_printf(arena, "cirbus %s", invocation->name));
    request->request.options.given = true;
    return request;
}

static bool request_send(Client *client, const char *queue, Bod *request, uint64_t *ticket, Error *error) {
    Arena arena = {0};
    Buffer xml = {0};
    bod_write_request(&arena, request, &xml);
    /* A mistake in the user's arguments is caught here, and not left in cir.dead. */
    const Problem *problem = bod_read(&arena, buffer_bytes(&xml))->problems;
    bool sent = problem ? fail(error, ERROR_USAGE, "%s", problem->text)
                        : client_send(client, queue, buffer_bytes(&xml), ticket, error);
    buffer_free(&xml);
    arena_free(&arena);
    return sent;
}

const Bod *ask(Client *client, Arena *arena, Bod *request, Error *error) {
    uint64_t ticket = 0, answered = 0;
    if (!request_send(client, service_is_query(request->request.service) ? QUEUE_QUERIES : QUEUE_REQUESTS,
                      request, &ticket, error))
        return NULL;
    const Bod *reply = NULL;
    for (Message *message; answered != ticket && (message = client_receive(client, &answered, error));
         message_free(message))
        reply = answered == ticket ? bod_read_reply(arena, buffer_bytes(&message->body), error) : NULL;
    return reply;
}

bool ask_pages(Client *client, Bod *request, PageHandler *handler, void *argument, Error *error) {
    Options *options = &request->request.options;
    options->page_size = PAGE_SIZE;
    Arena last_page = {0};
    bool going = true;
    for (bool more = true; going && more;) {
        Arena arena = {0};
        const Bod *page = ask(client, &arena, request, error);
        if (!page && options->page_size > 1 && strstr(error->message, "max-reply-size")) {
            options->page_size = (options->page_size + 7) / 8;
            arena_free(&arena);
            continue;
        }
        *error = page ? (Error){0} : *error;
        going = page && handler(argument, page, error);
        options->after = page ? page->header.result.next_page.text : NULL;
        more = options->after != NULL;
        arena_free(&last_page);
        last_page = arena;
    }
    options->after = NULL;
    arena_free(&last_page);
    return going || error->kind == ERROR_NONE;
}
