/* json_cursor.h: reads the JSON that PostgreSQL has written, as it comes. Private to store/.
 *
 * Every entry that is read passes through here, and building jansson's tree of it first costs several times
 * as much. A cursor is a pointer into the text. Each function moves it past what it reads, whatever is there.
 */
#pragma once

#include <stdbool.h>

#include "base/arena.h"
#include "base/buffer.h"

/* Enters an array or an object, by its bracket; or passes over any other value, and returns false. */
bool json_cursor_enter(const char **at, char bracket);

/* Whether another item follows. If not, it leaves the array or object. */
bool json_cursor_next(const char **at);

/* An object's next name, with any escapes as they are; absent at its end, which it leaves. */
Bytes json_cursor_name(const char **at);

/* A copy of a string; NULL for any other value. */
char *json_cursor_text(const char **at, Arena *arena);

void json_cursor_skip(const char **at);
