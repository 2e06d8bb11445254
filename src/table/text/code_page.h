/* code_page.h: which legacy encoding a text is in. */
#pragma once

#include <stdbool.h>

#include "base/arena.h"
#include "base/buffer.h"

/* `sample` is some lines of the file that are not ASCII. NULL if no guess is good enough to load by. */
const char *code_page_guess(Arena *arena, Bytes sample);

/* Some of its first line as that encoding has it; NULL if the sample cannot be in it. */
const char *code_page_excerpt(Arena *arena, Bytes sample, const char *encoding);

/* For a person to choose from: each likely encoding, with its excerpt. It names a PARAMETER. */
const char *code_page_choices(Arena *arena, Bytes sample);
