#include "cli/commands/status_report.h"

#include "base/text.h"

static const Column columns[] = {
    {.name = "part"},
    {.name = "name"},
    {.name = "state"},
    {.name = "detail"},
    {.name = "advice", .only_for_programs = true},
    {.name = "source", .only_for_programs = true},
    {.name = "count", .is_json = true, .only_for_programs = true},
    {.name = "consumers", .is_json = true, .only_for_programs = true},
    {.name = "linked", .is_json = true, .only_for_programs = true},
    {0},
};

StatusReport status_report_start(Invocation *invocation, int format) {
    return (StatusReport){
        .invocation = invocation, .arena = invocation->arena, .output = output_start(format, columns)};
}

static const char *state_of(const StatusLine *line) {
    if (!line->advice)
        return "ok";
    return line->is_warning ? "warning" : "problem";
}

void status_add(StatusReport *report, StatusLine line) {
    output_row(&report->output,
               (const char *[]){line.part, line.name, state_of(&line), line.detail, line.advice, line.source,
                                line.count, line.consumers, line.linked});
    if (!line.advice)
        return;
    if (!line.is_warning && report->worst == ERROR_NONE)
        report->worst = ERROR_REFUSED;
    const char *problem =
        arena_printf(report->arena, "%s: %s; %s", text_or(line.name, line.part), line.detail, line.advice);
    text_list_add(report->arena, &report->problems, problem);
}

void status_add_failure(StatusReport *report, const char *part, const Error *failure, const char *advice) {
    const char *detail = arena_text(report->arena, error_text(failure).text);
    status_add(report, (StatusLine){.part = part, .detail = detail, .advice = advice});
    if (failure->kind > report->worst)
        report->worst = failure->kind;
}
