/* value.h: the kinds of value in a BOD, and the rules for each that a schema cannot state. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"
#include "bod/bod.h"

typedef enum {
    TYPE_STRING, /* as given */
    TYPE_TEXT,   /* as given, with a language */
    TYPE_TOKEN,  /* white space collapsed, as in all that follow unless they say otherwise */
    TYPE_CODE,
    TYPE_IDENTIFIER,
    TYPE_OPTIONAL_IDENTIFIER, /* no part of a key, so it may be empty */
    TYPE_VALUE_KEY,
    TYPE_HEADER_ID, /* tabs and line ends become blanks */
    TYPE_BOOLEAN,
    TYPE_CIRID,
    TYPE_MOMENT, /* a journal position or a time */
    TYPE_LABEL,  /* Tag, a code; or Name, a text */
    TYPE_PATTERN,
    TYPE_KEY_PATTERN,
    TYPE_TEXT_PATTERN, /* as given */
    TYPE_LABEL_PATTERN,
    TYPE_OPTIONS,
} ValueType;

static inline bool value_is_label(ValueType type) {
    return type == TYPE_LABEL || type == TYPE_LABEL_PATTERN;
}

/* Whether an element of this type may carry the attribute in this dialect. */
bool value_allows_attribute(ValueType type, Dialect dialect, const char *name);

/* Returns the canonical form of the element `name`'s text, in `arena`. If that breaks a rule, `*problem` is
 * added to as well. */
const char *value_read(Arena *arena, const Bod *bod, ValueType type, const char *name, Bytes text,
                       Problem **problem);

/* Whether `text` is an XML Schema dateTime, date or time. */
bool value_is_date_or_time(const char *text);
