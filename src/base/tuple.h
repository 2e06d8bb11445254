/* tuple.h: a record of texts and numbers, and a form of it as bytes that sort as its fields do. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/array.h"
#include "base/buffer.h"

/* A zeroed field is a NULL text. */
typedef struct {
    bool is_number;
    const char *text;
    int64_t number;
} TupleField;

#define TEXT_FIELD(value) ((TupleField){.text = (value)})
#define NUMBER_FIELD(value) ((TupleField){.is_number = true, .number = (value)})

/* It borrows its fields and their texts. */
typedef struct {
    const TupleField *fields;
    size_t count;
} Tuple;

/* Lives to the end of the block. Name the fields with an enum, as in TUPLE([LINE] = NUMBER_FIELD(7)). */
#define TUPLE(...)                                                                                           \
    ((Tuple){(const TupleField[]){__VA_ARGS__},                                                              \
             sizeof((const TupleField[]){__VA_ARGS__}) / sizeof(TupleField)})

/* For a tuple whose length varies. */
typedef ARRAY_OF(TupleField) TupleFields;
Tuple tuple_of(const TupleFields *fields);

/* The tuple must have the field, and the field must be of this type. */
const char *tuple_text(const Tuple *tuple, size_t field);
int64_t tuple_number(const Tuple *tuple, size_t field);

/* Appends the tuple as bytes, which memcmp orders field by field: NULL first, then texts in byte order, then
 * numbers by value. The bytes of its first fields are the start of its own. */
void tuple_encode(Buffer *encoded, Tuple tuple);

/* Replaces `fields` by those of an encoded tuple. Their texts point into it. */
void tuple_decode(Bytes encoded, TupleFields *fields);
