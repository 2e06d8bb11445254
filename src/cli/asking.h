/* asking.h: the client commands' requests to a processor, and their replies as Bods. */
#pragma once

#include "bod/bod.h"
#include "cli/subcommand.h"

/* An empty request of this service, from this subcommand. */
Bod *request_new(Arena *arena, const Invocation *invocation, Service service);

/* Sends a request, a Get to cir.queries and a command to cir.requests, and waits for its reply. */
const Bod *ask(Client *client, Arena *arena, Bod *request, Error *error);

/* Returns false to stop: with `error` set, or with its kind ERROR_NONE if it has seen enough. */
typedef bool PageHandler(void *argument, const Bod *page, Error *error);

/* Asks a Get page by page, in smaller pages where they would be over the reply limit. */
bool ask_pages(Client *client, Bod *request, PageHandler *handler, void *argument, Error *error);
