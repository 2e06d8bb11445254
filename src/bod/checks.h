/* checks.h: the rules for our own nouns that XML Schema cannot state. Each is a Binding's `check`. */
#pragma once

#include "bod/bod.h"

typedef void BindingCheck(Arena *arena, const Bod *bod, const void *object, Problem **problem);

BindingCheck check_test, check_sort_key, check_aggregate, check_entry_query, check_history_query,
    check_hierarchy_query, check_command_range;
