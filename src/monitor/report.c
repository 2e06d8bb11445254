#include "monitor/report.h"

#include <inttypes.h>
#include <jansson.h>

#include "base/text.h"
#include "broker/names.h"

static void write_lane(JsonWriter *json, const char *queue, LaneHealth *health, const char *problem) {
    Error trouble;
    Moment trouble_at = lane_health_last_error(health, &trouble);
    int64_t answered_at = health->answered_at;
    int64_t computing_at = health->computing_at;
    int64_t progress_at = answered_at > computing_at ? answered_at : computing_at;
    json_open_object(json, NULL);
    json_write_integer(json, "progressMs", progress_at ? clock_millis() - progress_at : -1);
    json_write_integer(json, "troubleAt", trouble_at);
    json_write_text(json, "queue", queue);
    json_write_text(json, "ailment", problem);
    if (trouble_at)
        json_write_printable(json, "trouble", error_text(&trouble).text);
    else
        json_write_text(json, "trouble", NULL);
    json_close(json);
}

void lane_reports_write(Metrics *metrics, const char *processor, JsonWriter *json) {
    json_open_object(json, NULL);
    json_write_text(json, "processor", processor);
    json_open_array(json, "lanes");
    for (QueueMetrics *queue = metrics->queues; queue; queue = queue->next)
        write_lane(json, queue->name, &queue->health, lane_health_problem(&queue->health));
    write_lane(json, EXCHANGE_EVENTS, &metrics->relay,
               metrics->relay.failing ? "events cannot be published" : NULL);
    json_close(json);
    json_close(json);
}

static const char *text_member(Arena *arena, const json_t *object, const char *name) {
    return arena_text(arena, json_string_value(json_object_get(object, name)));
}

static bool has_processor(const LaneReport *lanes, const char *processor) {
    for (const LaneReport *lane = lanes; lane; lane = lane->next)
        if (text_equal(lane->processor, processor))
            return true;
    return false;
}

static LaneReport *read_lane(Arena *arena, const json_t *item, const char *processor) {
    LaneReport *lane = ARENA_NEW(arena, LaneReport);
    *lane = (LaneReport){.processor = processor,
                         .queue = text_or(text_member(arena, item, "queue"), ""),
                         .ailment = text_member(arena, item, "ailment"),
                         .progress_ms = json_integer_value(json_object_get(item, "progressMs")),
                         .trouble = text_member(arena, item, "trouble"),
                         .trouble_at = json_integer_value(json_object_get(item, "troubleAt"))};
    return lane;
}

bool lane_reports_read(Arena *arena, Bytes json, LaneReport **lanes) {
    json_t *report = json_loadb(json.data, json.length, 0, NULL);
    const json_t *items = json_object_get(report, "lanes");
    const char *processor = text_member(arena, report, "processor");
    bool is_new = processor && !has_processor(*lanes, processor);
    for (size_t left = is_new ? json_array_size(items) : 0; left > 0; left--) {
        LaneReport *lane = read_lane(arena, json_array_get(items, left - 1), processor);
        lane->next = *lanes;
        *lanes = lane;
    }
    json_decref(report);
    return is_new;
}
