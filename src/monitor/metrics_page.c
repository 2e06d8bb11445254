#include "monitor/metrics_page.h"

#include <inttypes.h>

#include "base/text.h"

void metrics_page_begin_family(MetricsPage *page, const char *name, const char *type, const char *help) {
    page->name = name;
    buffer_printf(page->text, "# HELP cirbus_%s %s\n# TYPE cirbus_%s %s\n", name, help, name, type);
}

/* JSON escapes a printable text just as Prometheus does. */
const char *metrics_page_label(MetricsPage *page, const char *before, const char *name, const char *value) {
    Buffer labels = {0};
    if (before)
        buffer_printf(&labels, "%s,", before);
    buffer_printf(&labels, "%s=", name);
    text_add_json(&labels, value);
    return text_take_buffer(&page->arena, &labels);
}

void metrics_page_add_sample(MetricsPage *page, const char *labels, int64_t value) {
    buffer_printf(page->text, "cirbus_%s", page->name);
    if (labels)
        buffer_printf(page->text, "{%s}", labels);
    buffer_printf(page->text, " %" PRId64 "\n", value);
}

void metrics_page_add_single(MetricsPage *page, const char *name, const char *type, const char *help,
                             int64_t value) {
    metrics_page_begin_family(page, name, type, help);
    metrics_page_add_sample(page, NULL, value);
}

void metrics_page_add_status(MetricsPage *page, bool is_ready, const char *ready_help) {
    metrics_page_begin_family(page, "build_info", "gauge", "The program's version.");
    metrics_page_add_sample(page, metrics_page_label(page, NULL, "version", CIRBUS_VERSION), 1);
    metrics_page_add_single(page, "ready", "gauge", ready_help, is_ready);
}
