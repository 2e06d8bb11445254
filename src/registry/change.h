/* change.h: what one command did to one object, as history and events tell it. */
#pragma once

#include "registry/model.h"

/* The journal record behind a change. */
typedef struct {
    Field position, time, user, sender, bod, bod_id;
} Cause;

/* One of `field` and `property` is given. The values are for people; absent where there was none. */
typedef struct Difference {
    struct Difference *next;
    Field field, property, before, after;
} Difference;

typedef struct Change {
    struct Change *next;
    Cause cause;
    Field action; /* "created", "updated" or "deleted" */
    Identifier subject;
    Field old_cirid, new_cirid; /* unless the CIRID stayed the same */
    Field omitted;              /* "true" if the object is too large to be given here */
    Field entries;              /* in a history by command: how many that command changed */
    Difference *differences;
    /* The object as it now is, without what it contains: at most one of these, and none after a delete. */
    Registry *registry;
    Category *category;
    Entry *entry;
} Change;

/* Some of one command's changes, all with one routing key. */
typedef struct {
    Cause cause;
    Field part; /* counts the command's notifications from 1 */
    Change *changes;
} Notification;

/* The last entries of `cirid` all went to `successor`. */
typedef struct Successor {
    struct Successor *next;
    Field cirid, successor, position;
} Successor;

/* Either may be NULL. With `only_property`, nothing else is compared. */
Difference *entry_differences(Arena *arena, const Entry *before, const Entry *after,
                              const char *only_property);

/* For people: "rated=45 kW; 50". */
const char *property_summary(Arena *arena, const Property *property);
const char *descriptions_summary(Arena *arena, const FieldList *descriptions);

/* Sets the action, and the old and new CIRID if they differ. */
void change_classify(Change *change, bool existed, const char *old_cirid, bool exists, const char *new_cirid);

/* Fills in all that follows from the two sides of a change whose subject is set. A container's sides are
 * entries that have only its descriptions. */
void change_compare(Arena *arena, Change *change, const Entry *before, Entry *after,
                    const char *only_property);
