/* terms.h: the terms under which the index lists an entry, and those that a condition calls for.
 *
 * A term starts with a letter for its kind. sql/functions/query/search.sql looks for the first four.
 *   i, l  all the words of the identifier, or of the name, run together; then a blank
 *   n     a word of either, and the next if there is one; each with a blank after it
 *   d     a word of a description, or a part of one such as FeedPump; then a blank
 *   s     the source, and a tab
 *   v     a property's ID and a value, each with a tab after it; or only the ID, if it has none
 *   f, m  a property's ID, a tab, and the first, or one more, of its numbers in a form that sorts
 *   x     alone: the properties were too large to have terms
 *
 * Terms are cut short, so a range of them may hold more entries than are wanted, and never fewer. */
#pragma once

#include "base/buffer.h"
#include "registry/condition.h"
#include "registry/model.h"

/* The three texts are as SQL's search_fold gives them. */
typedef struct {
    const char *source, *id, *name, *descriptions;
    const Property *properties;
    bool has_large_properties;
} IndexedEntry;

/* A term may come more than once. */
typedef void TermHandler(void *argument, Bytes term);
void terms_of_entry(const IndexedEntry *entry, TermHandler *handler, void *argument);

/* From the terms that start with `first` to those that start with `last`. */
typedef struct TermRange {
    struct TermRange *next;
    int clause; /* the number of its AND clause */
    const char *first, *last;
} TermRange;

/* The ranges form AND clauses, which are numbered from 1 in order. Every entry that meets the condition has,
 * for each clause, a term in one of that clause's ranges, or else the term x. NULL if the terms say nothing
 * about the condition. */
TermRange *term_ranges_of_condition(Arena *arena, const Condition *condition, bool with_properties);

/* What the terms of a property's first numbers start with; NULL if it has too long an ID for any. */
const char *term_prefix_of_first_numbers(Arena *arena, const char *property);
