#include "client/request/asking.h"

#include "base/text.h"
#include "bod/reader.h"
#include "bod/writer.h"
#include "broker/names.h"
#include "client/request/context.h"

Bod *request_new(Arena *arena, Service service) {
    Bod *request = bod_new(arena, bod_type_of_service(service), NULL);
    request->request.options.given = true;
    return request;
}

static bool request_send(Client *client, Bod *request, uint64_t *ticket, Error *error) {
    const char *queue =
        text_or(client->queue, service_is_query(request->request.service) ? QUEUE_QUERIES : QUEUE_REQUESTS);
    Arena arena = {0};
    Buffer xml = {0};
    Bod stamped = *request;
    stamped.header.logical_id.text = client->sender;
    context_stamp_request(&client->errand, &arena, &stamped);
    bod_write_request(&arena, &stamped, &xml);
    /* A mistake in the user's arguments is caught here, and not left in cir.dead. */
    const Problem *problem = bod_read(&arena, buffer_bytes(&xml))->problems;
    bool sent = problem ? fail(error, ERROR_USAGE, "%s", problem->text)
                        : client_send(client, queue, buffer_bytes(&xml), ticket, error);
    buffer_free(&xml);
    arena_free(&arena);
    return sent;
}

/* Frees the message, which may be NULL. */
static const Bod *read_reply(Client *client, Arena *arena, Message *message, Error *error) {
    const Bod *reply = message ? bod_read_reply(arena, buffer_bytes(&message->body), error) : NULL;
    message_free(message);
    return reply && context_take_reply(&client->errand, reply, error) ? reply : NULL;
}

const Bod *ask(Client *client, Arena *arena, Bod *request, Error *error) {
    uint64_t ticket = 0;
    bool sent = request_send(client, request, &ticket, error);
    return read_reply(client, arena, sent ? client_await(client, ticket, error) : NULL, error);
}

typedef struct {
    Client *client;
    Bod *request;
    Arena mark;      /* holds the request's `after` */
    uint64_t ticket; /* of the page that is asked for; 0 if none is */
    bool asks_ahead;
} Paging;

static void move_mark(Paging *paging, const char *after) {
    arena_free(&paging->mark);
    paging->request->request.options.after = arena_text(&paging->mark, after);
}

static Message *await_page(Paging *paging, Error *error) {
    Options *options = &paging->request->request.options;
    for (;; options->page_size = (options->page_size + 7) / 8) {
        bool is_asked =
            paging->ticket || request_send(paging->client, paging->request, &paging->ticket, error);
        Message *page = is_asked ? client_await(paging->client, paging->ticket, error) : NULL;
        paging->ticket = 0;
        if (!page || options->page_size == 1 ||
            !text_equal(properties_text(&page->properties, HEADER_LIMIT).data, LIMIT_OF_REPLIES))
            return page;
        message_free(page);
    }
}

/* The processor makes the next page while this one is read. */
static bool ask_ahead(Paging *paging, const Message *page, Error *error) {
    Arena arena = {0};
    const char *next =
        paging->asks_ahead ? bod_read_header(&arena, buffer_bytes(&page->body))->result.next_page.text : NULL;
    move_mark(paging, next);
    arena_free(&arena);
    return !next || request_send(paging->client, paging->request, &paging->ticket, error);
}

static bool take_page(Paging *paging, PageHandler *handler, void *argument, Error *error) {
    Arena arena = {0};
    Message *message = await_page(paging, error);
    if (message && !ask_ahead(paging, message, error)) {
        message_free(message);
        message = NULL;
    }
    const Bod *page = read_reply(paging->client, &arena, message, error);
    *error = page ? (Error){0} : *error;
    bool going = page && handler(argument, page, error);
    move_mark(paging, page ? page->header.result.next_page.text : NULL);
    arena_free(&arena);
    /* A handler that asks something itself may have let the next page go by. */
    if (paging->ticket && paging->ticket != broker_sequence(paging->client->broker))
        *paging = (Paging){paging->client, paging->request, .mark = paging->mark};
    return going;
}

const Bod *ask_page(Client *client, Arena *arena, Bod *request, Error *error) {
    return read_reply(client, arena, await_page(&(Paging){.client = client, .request = request}, error),
                      error);
}

bool ask_pages(Client *client, Bod *request, PageHandler *handler, void *argument, Error *error) {
    Options *options = &request->request.options;
    options->page_size =
        options->page_size && options->page_size < PAGE_SIZE ? options->page_size : PAGE_SIZE;
    Paging paging = {client, request, .asks_ahead = true};
    bool going;
    while ((going = take_page(&paging, handler, argument, error)) && options->after)
        continue;
    move_mark(&paging, NULL);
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
