#include "client/request/requests.h"

#include "base/text.h"
#include "bod/reader.h"
#include "bod/writer.h"
#include "broker/names.h"
#include "client/request/context.h"

/* A page that is over the reply limit is asked for again, this many times smaller. */
enum { PAGE_SHRINKAGE = 8 };

Bod *request_new(Arena *arena, Service service) {
    Bod *request = bod_new(arena, bod_type_of_service(service), NULL);
    request->request.options.given = true;
    return request;
}

static const char *queue_for(const Client *client, const Bod *request) {
    if (client->queue)
        return client->queue;
    return service_is_query(request->request.service) ? QUEUE_QUERIES : QUEUE_REQUESTS;
}

static bool request_send(Client *client, Bod *request, uint64_t *ticket, Error *error) {
    Arena arena = {0};
    Buffer xml = {0};
    Bod stamped = *request;
    stamped.header.logical_id.text = client->sender;
    context_stamp_request(&client->context, &arena, &stamped);
    bod_write_request(&arena, &stamped, &xml);
    /* A mistake in the user's arguments is caught here, and not left in cir.dead. */
    const Problem *problem = bod_read(&arena, buffer_bytes(&xml))->problems;
    bool sent = false;
    if (problem)
        fail(error, ERROR_USAGE, "%s", problem->text);
    else
        sent = client_send(client, queue_for(client, request), buffer_bytes(&xml), ticket, error);
    buffer_free(&xml);
    arena_free(&arena);
    return sent;
}

/* Frees the message. */
static const Bod *read_reply(Client *client, Arena *arena, Message *message, Error *error) {
    const Bod *reply = bod_read_reply(arena, buffer_bytes(&message->body), error);
    message_free(message);
    if (!reply || !context_take_reply(&client->context, reply, error))
        return NULL;
    return reply;
}

const Bod *request_run(Client *client, Arena *arena, Bod *request, Error *error) {
    uint64_t ticket = 0;
    if (!request_send(client, request, &ticket, error))
        return NULL;
    Message *message = client_await(client, ticket, error);
    if (!message)
        return NULL;
    return read_reply(client, arena, message, error);
}

typedef struct {
    Client *client;
    Bod *request;
    Arena mark;      /* holds the request's `after` */
    uint64_t ticket; /* of the page that is asked for; 0 if none is */
    bool prefetches; /* the next page is asked for before this one is read */
} Paging;

static void move_mark(Paging *paging, const char *after) {
    arena_free(&paging->mark);
    paging->request->request.options.after = arena_text(&paging->mark, after);
}

static bool is_over_reply_limit(const Message *reply) {
    return text_equal(properties_text(&reply->properties, HEADER_LIMIT).data, LIMIT_OF_REPLIES);
}

static Message *await_page(Paging *paging, Error *error) {
    Options *options = &paging->request->request.options;
    for (;;) {
        Message *page = NULL;
        if (paging->ticket || request_send(paging->client, paging->request, &paging->ticket, error))
            page = client_await(paging->client, paging->ticket, error);
        paging->ticket = 0;
        if (!page || options->page_size == 1 || !is_over_reply_limit(page))
            return page;
        message_free(page);
        options->page_size = (options->page_size + PAGE_SHRINKAGE - 1) / PAGE_SHRINKAGE;
    }
}

/* The processor makes the next page while this one is read. */
static bool prefetch_next_page(Paging *paging, const Message *page, Error *error) {
    Arena arena = {0};
    const char *next = bod_read_header(&arena, buffer_bytes(&page->body))->result.next_page.text;
    bool is_last = next == NULL;
    move_mark(paging, next);
    arena_free(&arena);
    if (is_last)
        return true;
    return request_send(paging->client, paging->request, &paging->ticket, error);
}

static const Bod *read_page(Paging *paging, Arena *arena, Error *error) {
    Message *message = await_page(paging, error);
    if (!message)
        return NULL;
    if (paging->prefetches && !prefetch_next_page(paging, message, error)) {
        message_free(message);
        return NULL;
    }
    return read_reply(paging->client, arena, message, error);
}

static bool take_page(Paging *paging, PageHandler *handler, void *argument, Error *error) {
    Arena arena = {0};
    const Bod *page = read_page(paging, &arena, error);
    bool going = false;
    if (page) {
        *error = (Error){0};
        going = handler(argument, page, error);
        move_mark(paging, page->header.result.next_page.text);
    }
    arena_free(&arena);
    /* A handler that sends a request itself may have let the next page go by. */
    if (paging->ticket && paging->ticket != broker_sequence(paging->client->broker)) {
        paging->ticket = 0;
        paging->prefetches = false;
    }
    return going;
}

const Bod *request_run_page(Client *client, Arena *arena, Bod *request, Error *error) {
    Paging paging = {.client = client, .request = request};
    return read_page(&paging, arena, error);
}

bool request_for_each_page(Client *client, Bod *request, PageHandler *handler, void *argument, Error *error) {
    Options *options = &request->request.options;
    if (options->page_size == 0 || options->page_size > PAGE_SIZE)
        options->page_size = PAGE_SIZE;
    Paging paging = {.client = client, .request = request, .prefetches = true};
    bool going;
    do {
        going = take_page(&paging, handler, argument, error);
    } while (going && options->after);
    move_mark(&paging, NULL);
    return going || error->kind == ERROR_NONE;
}

bool reply_for_each_entry(const Bod *reply, EntryHandler *handler, void *argument) {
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
} EntryPaging;

static bool take_entries_page(void *argument, const Bod *page, Error *error) {
    (void)error;
    EntryPaging *paging = argument;
    as_of_parse(page->header.result.position.text, &paging->request->request.options.as_of);
    return reply_for_each_entry(page, paging->handler, paging->argument);
}

bool request_for_each_entry(Client *client, Bod *request, EntryHandler *handler, void *argument,
                            Error *error) {
    return request_for_each_page(client, request, take_entries_page,
                                 &(EntryPaging){request, handler, argument}, error);
}
