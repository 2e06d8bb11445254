#include "client/asking.h"

#include "base/text.h"
#include "bod/reader.h"
#include "bod/writer.h"
#include "broker/names.h"

enum { PAGE_SIZE = 2000 };

Bod *request_new(Arena *arena, Service service) {
    Bod *request = bod_new(arena, bod_type_of_service(service), NULL);
    request->request.options.given = true;
    return request;
}

static bool request_send(Client *client, const char *queue, Bod *request, uint64_t *ticket, Error *error) {
    Arena arena = {0};
    Buffer xml = {0};
    request->header.logical_id.text = client->sender;
    bod_write_request(&arena, request, &xml);
    /* A mistake in the user's arguments is caught here, and not left in cir.dead. */
    const Problem *problem = bod_read(&arena, buffer_bytes(&xml))->problems;
    bool sent = problem ? fail(error, ERROR_USAGE, "%s", problem->text)
                        : client_send(client, queue, buffer_bytes(&xml), ticket, error);
    buffer_free(&xml);
    arena_free(&arena);
    return sent;
}

/* The caller frees the reply. */
static Message *exchange(Client *client, Bod *request, Error *error) {
    uint64_t ticket = 0, answered = 0;
    const char *queue =
        text_or(client->queue, service_is_query(request->request.service) ? QUEUE_QUERIES : QUEUE_REQUESTS);
    Message *message = NULL;
    if (request_send(client, queue, request, &ticket, error))
        while ((message = client_receive(client, &answered, error)) && answered != ticket)
            message_free(message);
    return message;
}

static const Bod *ask_within_limit(Client *client, Arena *arena, Bod *request, bool *is_too_large,
                                   Error *error) {
    Message *message = exchange(client, request, error);
    const Bod *reply = message ? bod_read_reply(arena, buffer_bytes(&message->body), error) : NULL;
    *is_too_large =
        message && text_equal(properties_text(&message->properties, HEADER_LIMIT).data, LIMIT_OF_REPLIES);
    message_free(message);
    return reply;
}

const Bod *ask(Client *client, Arena *arena, Bod *request, Error *error) {
    return ask_within_limit(client, arena, request, &(bool){false}, error);
}

bool ask_pages(Client *client, Bod *request, PageHandler *handler, void *argument, Error *error) {
    Options *options = &request->request.options;
    options->page_size =
        options->page_size && options->page_size < PAGE_SIZE ? options->page_size : PAGE_SIZE;
    Arena last_page = {0};
    bool going = true;
    for (bool more = true; going && more;) {
        Arena arena = {0};
        bool is_too_large;
        const Bod *page = ask_within_limit(client, &arena, request, &is_too_large, error);
        if (is_too_large && options->page_size > 1) {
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

bool for_each_entry(const Bod *reply, EntryHandler *handler, void *argument) {
    for (const Registry *registry = reply->reply.found.registries; registry; registry = registry->next)
        for (const Category *category = registry->categories; category; category = category->next)
            for (const Entry *entry = category->entries; entry; entry = entry->next)
                if (!handler(argument, registry, category, entry))
                    return false;
    return true;
}

typedef struct {
    Bod *request;
    EntryHandler *handler;
    void *argument;
} EntryVisit;

static bool visit_page(void *argument, const Bod *page, Error *error) {
    (void)error;
    EntryVisit *visit = argument;
    as_of_parse(page->header.result.position.text, &visit->request->request.options.as_of);
    return for_each_entry(page, visit->handler, visit->argument);
}

bool ask_entries(Client *client, Bod *request, EntryHandler *handler, void *argument, Error *error) {
    return ask_pages(client, request, visit_page, &(EntryVisit){request, handler, argument}, error);
}
