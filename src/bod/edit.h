/* edit.h: small changes to a BOD's text that leave the rest of it as its author wrote it. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

/* Both append UTF-8 to `output`, and return false, appending nothing, if `message` cannot be parsed. */
bool bod_with_new_id(Bytes message, Buffer *output);
bool bod_indented(Bytes message, Buffer *output);
