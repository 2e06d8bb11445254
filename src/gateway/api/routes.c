#include "gateway/api/routes.h"

// clang-format off
#define ROUTES(X) \
    X(resolve) X(resolve_many) X(search) X(entries) X(entry_count) X(entry) X(tree) X(history) X(activity) \
    X(counts) X(set) X(delete_entry) X(delete) X(link) X(unlink) X(accept) X(reject) X(undo) \
    X(inspect) X(import) X(export) X(match) X(match_and_keep) X(review) X(log_in) X(session) X(log_out)
// clang-format on

#define DECLARE(name) extern const Route name##_route;
#define LIST(name) &name##_route,

ROUTES(DECLARE)
const Route *const api_routes[] = {ROUTES(LIST) NULL};
