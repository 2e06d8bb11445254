#include <signal.h>

#include "cli/arguments.h"

int main(int count, char **arguments) {
    signal(SIGPIPE, SIG_IGN); /* a closed socket is an error to handle, not a reason to die */
    return cli_main(count, arguments);
}
