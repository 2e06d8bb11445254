/* metrics_page.h: metrics in Prometheus's text format, one family after another. Each name gets the prefix
 * cirbus_.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/buffer.h"

/* Set the text, and free the arena. */
typedef struct {
    Arena arena;
    Buffer *text;
    const char *name;
} MetricsPage;

void metrics_page_begin_family(MetricsPage *page, const char *name, const char *type, const char *help);

/* Adds a label to those `before`, which may be NULL. */
const char *metrics_page_label(MetricsPage *page, const char *before, const char *name, const char *value);
void metrics_page_add_sample(MetricsPage *page, const char *labels, int64_t value);

/* A family of one sample. */
void metrics_page_add_single(MetricsPage *page, const char *name, const char *type, const char *help,
                             int64_t value);

/* The two that every service has. */
void metrics_page_add_status(MetricsPage *page, bool is_ready, const char *ready_help);
