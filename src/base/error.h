/* error.h: a failure as a value. A function that can fail returns false or NULL and fills in an Error;
 * whoever decides what happens next reports it, once. */
#pragma once

#include <stdbool.h>

#include "base/wording.h"

/* The values are the program's exit statuses. */
typedef enum {
    ERROR_NONE = 0,
    ERROR_REFUSED = 1,     /* the answer is no, and trying again will not change it */
    ERROR_USAGE = 2,       /* the command line or a setting is wrong */
    ERROR_UNAVAILABLE = 3, /* a server is away or slow, which may pass */
} ErrorKind;

/* For a caller that must tell failures of one kind apart, as HTTP's statuses do. Programs know these by
 * error_code_name, so a name never changes. */
typedef enum {
    CODE_NONE,
    CODE_LOGIN, /* the name or the password is wrong */
    CODE_DENIED,
    CODE_NOT_FOUND,
    CODE_EXISTS,
    CODE_AMBIGUOUS,
    CODE_UNSUPPORTED,
    CODE_INVALID,
    CODE_TOO_LARGE,
    CODE_TOO_SLOW,
    CODE_TOO_OFTEN,
    CODE_NO_ROOM, /* for a temporary file; it is no fault of the input, and may pass */
    CODE_INTERNAL,
} ErrorCode;

/* In full it reads "CONTEXT: SUBJECT: PARAMETER: MESSAGE; HINT", less the parts that it lacks. Each text may
 * name a PARAMETER, so show it only by way of error_text or error_worded. A zeroed Error is no failure. */
typedef struct {
    ErrorKind kind;
    ErrorCode code;
    char context[1024];    /* what the callers were doing, the outermost first */
    char subject[1024];    /* the thing or the place that is wrong, such as list.csv:7 */
    const char *parameter; /* whose value is wrong, as the flag tables name it; or NULL */
    char message[1024];    /* what is wrong */
    char hint[1024];       /* what to do about it */
} Error;

/* What a failure has besides its message. Only the kind is needed. The texts are copied, but for `parameter`.
 */
typedef struct {
    ErrorKind kind;
    ErrorCode code;
    const char *subject, *parameter, *hint;
} ErrorParts;

/* These make a new error, and always return false, so that `return fail(...)` ends a function. */
bool fail(Error *error, ErrorKind kind, const char *format, ...) __attribute__((format(printf, 3, 4)));
bool fail_with_code(ErrorCode code, Error *error, ErrorKind kind, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
bool fail_with(Error *error, ErrorParts parts, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* These add to an error, keep all that it has, and return false too. A second hint follows the first. */
bool error_add_context(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
bool error_add_hint(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

typedef struct {
    char text[2048];
} ErrorText;

/* All of it as one line, for a front's users. With a NULL wording its parameters stay marked, to be worded
 * later. */
ErrorText error_worded(const Error *error, const Wording *wording);

/* The same with its parameters as flags, for the command line and the log. */
ErrorText error_text(const Error *error);

/* Such as "not_found". An error with no code goes by its kind: "refused", "usage" or "unavailable". */
const char *error_code_name(const Error *error);
