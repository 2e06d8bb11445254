#include "cli/writing.h"

#include <inttypes.h>

#include "base/text.h"

const char *dry_run_remark(bool is_dry_run) {
    return is_dry_run ? " (a dry run: nothing was changed)" : "";
}

void print_faults(const Effect *effect) {
    int64_t unlisted = effect->fault_count;
    for (const Fault *fault = effect->faults; fault; fault = fault->next) {
        const char *hint =
            fault->kind == FAULT_LINK_CONFLICT ? "; if they are all one thing, give --merge" : "";
        print_notice("cirbus: %s%s", fault->description.text, hint);
        unlisted--;
    }
    if (unlisted > 0)
        print_notice("and %" PRId64 " more", unlisted);
}

void print_undo_hint(const char *positions) {
    if (positions)
        print_notice("to take this back: cirbus undo %s", positions);
}

void print_undo_hint_for(Arena *arena, const Effect *effect) {
    if (effect->position && effect_has_changes(effect))
        print_undo_hint(text_of_number(arena, effect->position));
}
