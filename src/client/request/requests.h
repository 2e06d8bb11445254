/* requests.h: requests to a processor, and their replies as Bods. */
#pragma once

#include "bod/bod.h"
#include "broker/client.h"

enum { PAGE_SIZE = 2000 };

/* An empty request of this service. */
Bod *request_new(Arena *arena, Service service);

/* Sends a request, a Get to cir.queries and a command to cir.requests, and waits for its reply. */
const Bod *request_run(Client *client, Arena *arena, Bod *request, Error *error);

/* One page of a Get that has a pageSize; a smaller one if that would be over the reply limit. */
const Bod *request_run_page(Client *client, Arena *arena, Bod *request, Error *error);

/* Returns false to stop: with `error` set, or with its kind ERROR_NONE if it has seen enough. */
typedef bool PageHandler(void *argument, const Bod *page, Error *error);

/* Runs a Get page by page, in smaller pages where the request says so or they would be over the reply limit.
 */
bool request_for_each_page(Client *client, Bod *request, PageHandler *handler, void *argument, Error *error);

/* Calls `handler` for each entry of a ShowEntries, until it returns false. */
typedef bool EntryHandler(void *argument, const Registry *registry, const Category *category,
                          const Entry *entry);
bool reply_for_each_entry(const Bod *reply, EntryHandler *handler, void *argument);

/* The same for every page of a GetEntries. Sets the request's asOf to the position that was read, so that
 * asking again gives the same. The handler returns false to stop, as a PageHandler does. */
bool request_for_each_entry(Client *client, Bod *request, EntryHandler *handler, void *argument,
                            Error *error);
