/* conditions.h: Condition elements as criteria. */
#pragma once

#include "gateway/pps/model.h"

typedef struct {
    Criterion *criteria; /* NULL if there is no Condition */
    TextList ids;        /* of the Conditions that have nothing else */
    const PpsProperty *first;
    bool is_of_several; /* they test more than the values of that one property */
} PpsConditions;

/* Those among the node's children, of which any may hold. */
bool pps_read_conditions(Arena *arena, const XmlNode *node, PpsConditions *conditions, Error *error);

/* The tests that a Property's values make, which one value must all pass. */
Criterion *pps_read_test(Arena *arena, const PpsProperty *property, Error *error);

/* For criteria that are of one property. NULL lets all pass. */
bool pps_value_matches(const Criterion *criteria, const char *value);
