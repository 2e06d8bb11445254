/* parcel.h: some items as one BOD, and which of them its reply refuses. */
#pragma once

#include "bod/bod.h"
#include "table/item.h"

/* A zeroed Parcel is empty. Its items live in its arena. */
typedef struct {
    Arena arena;
    Item *first, *last;
    size_t count;
    size_t most_faults; /* that its reply could list */
    bool of_links;
    uint64_t ticket;
} Parcel;

void parcel_add(Parcel *parcel, Item *item, bool counts_properties);

/* A ProcessRegistry or a ProcessLinks, with the options and flags of `pattern`. */
void parcel_write(Parcel *parcel, const Request *pattern, Buffer *xml);

/* Gives each item that a fault is about that fault as its problem. */
void parcel_blame(Parcel *parcel, const Fault *faults);

/* Writes a BOD as the next of the files 000001.xml, 000002.xml, ... in a directory, which is made if need be.
 */
bool bod_file_write(const char *directory, int64_t number, Bytes xml, Error *error);
