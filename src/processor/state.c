#include "processor/state.h"

#include <poll.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"
#include "broker/names.h"

bool processor_owns_queue(const Processor *processor, Bytes name) {
    static const char *const own_queues[] = {STANDARD_QUEUES, QUEUE_DEAD, QUEUE_STATUS, NULL};
    if (strlen(name.data) != name.length)
        return false;
    return text_is_listed(own_queues, name.data) ||
           text_is_listed(processor->settings.extra_queues, name.data);
}

void processor_sleep(const Processor *processor, int milliseconds) {
    poll(&(struct pollfd){.fd = processor->stop_event, .events = POLLIN}, 1, milliseconds);
}

void processor_log_retry(const char *queue, LaneHealth *health, const Error *error) {
    lane_health_record_error(health, error);
    log_event(LOG_WARNING, LOG_FIELDS("queue", queue), "%s; will try again", error_text(error).text);
}
