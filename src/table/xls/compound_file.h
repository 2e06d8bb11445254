/* compound_file.h: the streams of a Compound File Binary ([MS-CFB]), which holds an .xls or an encrypted
 * .xlsx. Time and memory are in proportion to the size of the file, whatever its tables say. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

typedef struct {
    Bytes sectors;
    size_t sector_size;
    Buffer fat; /* for each sector, the number of the next in its chain */
} SectorVolume;

typedef struct {
    Bytes header;
    SectorVolume volume;
    Buffer directory;
} CompoundFile;

bool compound_file_has_signature(Bytes start);

/* It borrows `content`. A file that is too damaged to open has no streams. */
void compound_file_open(CompoundFile *file, Bytes content);
void compound_file_close(CompoundFile *file);

/* The directory entry of the top-level stream that has this ASCII name. Its length is 0 if there is none. */
Bytes compound_file_find(const CompoundFile *file, const char *name);

/* Fills the empty `stream`. False if its chain of sectors ends early, leaves the file or loops. */
bool compound_file_read(const CompoundFile *file, Bytes entry, Buffer *stream);
