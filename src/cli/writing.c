#include "cli/writing.h"

#include <inttypes.h>

#include "base/text.h"

const char *dry_run_remark(bool is_dry_run) {
    return is_dry_run ? " (a dry run: nothing was changed)" : "";
}

void tell_faults(const Effect *effect) {
    int64_t unlisted = effect->fault_count;
    for (const Fault *fault = effect->faults; fault; fault = fault->next) {
        const char *hint =
            fault->kind == FAULT_LINK_CONFLICT ? "; if they are all one thing, give --merge" : "";
        tell("cirbus: %s%s", fault->description.text, hint);
        unlisted--;
    }
    if (unlisted > 0)
        tell("and %" PRId64 " more", unlisted);
}

void tell_undo(const char *positions) {
    if (positions)
        tell("to take this back: cirbus undo %s", positions);
}

void tell_undo_of(Arena *arena, const Effect *effect) {
    if (effect->position && effect_has_changes(effect))
        tell_undo(text_of_number(arena, effect->position));
}
