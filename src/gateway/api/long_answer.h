/* long_answer.h: a JSON answer that comes in no pages, and so grows with the registry. Past a megabyte it
 * goes into a temporary file, and past http-max-body it is refused. */
#pragma once

#include "gateway/api/route.h"

typedef struct {
    Call *call;
    const char *advice; /* how to ask for less */
    Buffer json;        /* its end, which the route appends to */
    FILE *file;         /* what came before; or NULL */
    size_t file_size;
} LongAnswer;

/* With the opening brace of an object. */
LongAnswer long_answer_begin(Call *call, const char *advice);
void long_answer_free(LongAnswer *answer);

/* Call it after each item. */
bool long_answer_check(LongAnswer *answer, Error *error);

/* Fails if an answer of that size would be refused. */
bool long_answer_fits(const LongAnswer *answer, size_t bytes, Error *error);

/* Closes the object, and makes it the response. */
bool long_answer_send(LongAnswer *answer, Error *error);
