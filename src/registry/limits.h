/* limits.h: the fixed limits on a request. Those that an operator can change are settings. */
#pragma once

enum {
    MAX_IDENTIFIER_BYTES = 1000, /* two of them must fit one PostgreSQL index entry */
    MAX_VALUE_BYTES = 1 << 20,
    MAX_NESTING = 64,
    MAX_ATTRIBUTES = 1000, /* on one element, and namespaces in scope; libxml2 takes their square in time */
    MAX_FILTERS = 1000,
};
