/* context.h: ties each request and each reply to the RequestContext of the work that it is part of. retry.h
 * tells why. */
#pragma once

#include "bod/bod.h"
#include "broker/client.h"

/* The retryKey of the work's nth command, counted from 1. */
const char *context_command_key(Arena *arena, const RequestContext *context, int64_t number);

/* Call this just before a request is sent. A command is counted and given its key, and a Get of repeated work
 * is made to read what the first attempt read. */
void context_stamp_request(RequestContext *context, Arena *arena, Bod *request);

/* Notes the position that a Get saw. Fails if the reply is to other work that had the same key. */
bool context_take_reply(RequestContext *context, const Bod *reply, Error *error);
