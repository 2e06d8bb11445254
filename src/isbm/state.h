/* state.h: a channel's sessions, on disk. Messages wait in a session, so a bridge that came back with a new
 * one would lose them. */
#pragma once

#include "base/buffer.h"
#include "isbm/settings.h"

enum { LONGEST_SESSION_ID = 500 };

typedef struct {
    char current[LONGEST_SESSION_ID + 1]; /* "" if there is none */
    char former[LONGEST_SESSION_ID + 1];  /* one that may still hold messages, which come first; or "" */
    bool has_flat_routes; /* the server opens and closes them without the channel in the URL */
} Sessions;

typedef struct {
    const char *path;
    const char *directory;
    int lock; /* so that no second bridge removes what this one has not read */
} StateFile;

/* One file for each server, channel and list of topics. */
bool state_open(Arena *arena, const BridgeSettings *settings, ChannelKind kind, StateFile *file,
                Sessions *sessions, Error *error);

/* Returns when they are on disk. A failure is ERROR_UNAVAILABLE. */
bool state_save(const StateFile *file, const Sessions *sessions, Error *error);

/* Keeps and logs an answer to a read that has no usable messageId, since it may be a message's only copy. The
 * file is named by its content, so an answer that is repeated is kept once. */
void state_keep_unusable(const StateFile *file, Arena *arena, Bytes answer);

/* Puts the names of a directory's files on disk. Returns 0 or an errno. */
int state_sync_directory(const char *directory);
