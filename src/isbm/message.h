/* message.h: ISBM's JSON. One server in use has `inlineContent` where the standard has `content`. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"
#include "base/text_list.h"

typedef struct {
    const char *id;   /* NULL if it has none */
    Bytes content;    /* an XML document's bytes; with a flaw, the whole JSON instead */
    const char *flaw; /* why it has no content that could be a BOD; or NULL */
    bool is_inline;
} IsbmMessage;

/* False if it is no message at all. */
bool isbm_read_message(Arena *arena, Bytes json, IsbmMessage *message);

/* The same for one of which only the start and the end were kept. Its content is empty. */
bool isbm_read_cut_message(Arena *arena, Bytes parts, IsbmMessage *message);

/* In any part of a message's JSON; or NULL. */
const char *isbm_find_message_id(Arena *arena, Bytes parts);

/* Or NULL. */
const char *isbm_read_session_id(Arena *arena, Bytes json);

/* `channel` is NULL where the URL names it. */
const char *isbm_write_opening(Arena *arena, const char *channel, const TextList *topics, bool with_filters);
const char *isbm_write_response(Arena *arena, const char *xml, bool is_inline);
