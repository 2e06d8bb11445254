/* arguments.h: from the command line to a running subcommand. */
#pragma once

/* Returns the exit status. */
int cli_main(int count, char **arguments);
