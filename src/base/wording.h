/* wording.h: texts that name a parameter, for fronts that each spell it their own way. What the command line
 * calls --header-row is "header_row" in the JSON API, so the code that they share writes neither. It writes
 * PARAMETER("header-row"), and the front words the text before anyone sees it. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"

/* The marks are U+FDD0 and U+FDD1, which Unicode sets aside for a program's own use. */
#define PARAMETER_START "\xEF\xB7\x90"
#define PARAMETER_END "\xEF\xB7\x91"

/* Part of a string literal. In a format, the name may be "%s". */
#define PARAMETER(name) PARAMETER_START name PARAMETER_END

typedef struct {
    /* Appends the parameter as this front's users know it. `name` is as in the flag tables. */
    void (*add_parameter)(const void *argument, Buffer *text, const char *name);
    const void *argument;
} Wording;

/* As --header-row. */
extern const Wording wording_of_flags;

/* Appends `text` with its parameters spelled out. */
void wording_add(Buffer *worded, const Wording *wording, const char *text);

/* The same as a string. NULL gives NULL. */
const char *wording_apply(Arena *arena, const Wording *wording, const char *text);
