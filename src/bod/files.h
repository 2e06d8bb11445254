/* files.h: a directory of BODs. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"
#include "base/error.h"

/* Writes one of the files 000001.xml, 000002.xml, ... The directory is made if need be. */
bool bod_file_write(const char *directory, int64_t number, Bytes xml, Error *error);
