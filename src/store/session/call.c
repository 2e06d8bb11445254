#include "store/session/call.h"

void call_free(Call *call) {
    if (call)
        params_free(&call->params);
}
