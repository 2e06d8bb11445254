/* log.h: one line per event on standard error, as text or JSON. Safe from any thread, and with any bytes
 * in the message or the fields. */
#pragma once

#include <stdbool.h>

typedef enum { LOG_DEBUG, LOG_INFO, LOG_WARNING, LOG_ERROR } LogLevel;

/* Names and values in turn. A field whose value is NULL is left out. */
#define LOG_FIELDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Call before starting threads. */
void log_configure(LogLevel lowest, bool as_json);

void log_event(LogLevel level, const char *const *fields, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
