/* error.h: a failure as a value. A function that can fail returns false or NULL and fills in an Error;
 * whoever decides what happens next reports it, once. */
#pragma once

#include <stdbool.h>

/* The values are the program's exit statuses. */
typedef enum {
    ERROR_NONE = 0,
    ERROR_REFUSED = 1,     /* the answer is no, and trying again will not change it */
    ERROR_USAGE = 2,       /* the command line or a setting is wrong */
    ERROR_UNAVAILABLE = 3, /* a server is away or slow, which may pass */
} ErrorKind;

/* For a caller that must tell failures of one kind apart, as HTTP's statuses do. */
typedef enum {
    DETAIL_NONE,
    DETAIL_LOGIN, /* the name or the password is wrong */
    DETAIL_DENIED,
    DETAIL_NOT_FOUND,
    DETAIL_EXISTS,
    DETAIL_AMBIGUOUS,
    DETAIL_UNSUPPORTED,
    DETAIL_INVALID,
    DETAIL_TOO_LARGE,
    DETAIL_TOO_SLOW,
    DETAIL_TOO_OFTEN,
    DETAIL_NO_ROOM, /* for a temporary file; it is no fault of the input, and may pass */
    DETAIL_INTERNAL,
} ErrorDetail;

typedef struct {
    ErrorKind kind;
    ErrorDetail detail;
    char message[1024];
} Error;

/* Always returns false, so that `return fail(...)` ends a function. The arguments may include the
 * error's own message, to put it in context. */
bool fail(Error *error, ErrorKind kind, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* The same, with a detail. */
bool fail_as(ErrorDetail detail, Error *error, ErrorKind kind, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
