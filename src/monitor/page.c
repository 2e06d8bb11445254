#include "monitor/page.h"

#include <inttypes.h>

#include "base/text.h"

void page_begin_family(MetricsPage *page, const char *name, const char *type, const char *help) {
    page->name = name;
    buffer_printf(page->text, "# HELP cirbus_%s %s\n# TYPE cirbus_%s %s\n", name, help, name, type);
}

/* JSON escapes a printable text just as Prometheus does. */
const char *page_label(MetricsPage *page, const char *before, const char *name, const char *value) {
    Buffer labels = {0};
    if (before)
        buffer_printf(&labels, "%s,", before);
    buffer_printf(&labels, "%s=", name);
    text_add_json(&labels, value);
    return text_take(&page->arena, &labels);
}

void page_add_sample(MetricsPage *page, const char *labels, int64_t value) {
    buffer_printf(page->text, "cirbus_%s", page->name);
    if (labels)
        buffer_printf(page->text, "{%s}", labels);
    buffer_printf(page->text, " %" PRId64 "\n", value);
}

void page_add_single(MetricsPage *page, const char *name, const char *type, const char *help, int64_t value) {
    page_begin_family(page, name, type, help);
    page_add_sample(page, NULL, value);
}

void page_add_status(MetricsPage *page, bool is_ready, const char *ready_help) {
    page_begin_family(page, "build_info", "gauge", "The program's version.");
    page_add_sample(page, page_label(page, NULL, "version", CIRBUS_VERSION), 1);
    page_add_single(page, "ready", "gauge", ready_help, is_ready);
}
