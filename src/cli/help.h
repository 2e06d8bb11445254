/* help.h: --help, made from the tables of subcommands, flags and settings. */
#pragma once

#include <stdio.h>

#include "cli/subcommand.h"

/* Lists the subcommands whose names start with `prefix`. */
void help_for_program(FILE *stream, const char *prefix);
void help_for_subcommand(const Subcommand *subcommand);
