/* delimiter.h: the characters that separate the cells of a text file, and their names. */
#pragma once

#include "base/arena.h"

/* Those that are tried where none is given, in order. */
#define USUAL_DELIMITERS ",;\t|"

/* "comma", "tab" and so on, or else the character in quotes. */
const char *delimiter_name(Arena *arena, char delimiter);

/* By such a name, or by the character itself. 0 if it is neither. */
char delimiter_named(const char *name);

/* The separator that a first line such as Excel's "sep=;" declares; 0 for any other line. */
char delimiter_declared_by(const char *line);
