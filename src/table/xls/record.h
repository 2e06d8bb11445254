/* record.h: the records of a BIFF stream ([MS-XLS]). Each has a type, a length and its data. Data that is too
 * long for one record goes on in the CONTINUE records after it. */
#pragma once

#include <stdbool.h>

#include "table/xls/little_endian.h"

enum {
    RECORD_BIFF2_INTEGER = 0x0002,
    RECORD_BIFF2_NUMBER = 0x0003,
    RECORD_BIFF2_LABEL = 0x0004,
    RECORD_BIFF2_BOOLERR = 0x0005,
    RECORD_FORMULA = 0x0006,
    RECORD_BIFF2_BOF = 0x0009,
    RECORD_EOF = 0x000A,
    RECORD_DATEMODE = 0x0022,
    RECORD_FILEPASS = 0x002F,
    RECORD_FONT = 0x0031,
    RECORD_CONTINUE = 0x003C,
    RECORD_CODEPAGE = 0x0042,
    RECORD_BOUNDSHEET = 0x0085,
    RECORD_MULRK = 0x00BD,
    RECORD_RSTRING = 0x00D6,
    RECORD_XF = 0x00E0,
    RECORD_MERGECELLS = 0x00E5,
    RECORD_SST = 0x00FC,
    RECORD_LABELSST = 0x00FD,
    RECORD_NUMBER = 0x0203,
    RECORD_LABEL = 0x0204,
    RECORD_BOOLERR = 0x0205,
    RECORD_BIFF3_FORMULA = 0x0206,
    RECORD_STRING = 0x0207,
    RECORD_BIFF3_BOF = 0x0209,
    RECORD_ARRAY = 0x0221,
    RECORD_TABLE = 0x0236,
    RECORD_RK = 0x027E,
    RECORD_BIFF4_FORMULA = 0x0406,
    RECORD_BIFF4_BOF = 0x0409,
    RECORD_FORMAT = 0x041E,
    RECORD_SHRFMLA = 0x04BC,
    RECORD_BOF = 0x0809,
};

enum { RECORD_HEADER_SIZE = 4 };

typedef struct {
    Bytes stream;
    size_t offset; /* of its header, in the stream */
    size_t end;    /* where the next record starts */
    uint16_t type;
    Bytes data; /* what has not been taken yet */
} BiffRecord;

/* False, with `record` unchanged, if no whole record starts at `offset`. */
bool record_at(Bytes stream, size_t offset, BiffRecord *record);
bool record_next(BiffRecord *record);

/* Whether it holds the value of a cell, or of several in one row. Its data then starts with the row. */
bool record_is_cell(const BiffRecord *record);

/* These take from the front of the data, and move on to CONTINUE records. They are false if it runs out. */
bool record_skip(BiffRecord *record, size_t size);
bool record_take_bytes(BiffRecord *record, size_t size, Buffer *bytes);
bool record_take_number(BiffRecord *record, size_t size, uint32_t *number);

/* Takes a BIFF8 string of `length` characters, from its flags on, and appends it as UTF-8. Its formatting and
 * its phonetic guide are passed over. */
bool record_take_unicode(BiffRecord *record, size_t length, Buffer *text);

/* The records between a BOF and its EOF: the workbook's globals, or a sheet. */
typedef struct {
    BiffRecord record;
    size_t depth;
} Substream;

/* False if there is no BOF at `offset`. Otherwise that is the current record. */
bool substream_open(Substream *substream, Bytes stream, size_t offset);

/* Moves to its next record, passing over embedded substreams: a chart has cells of its own. False at the end.
 */
bool substream_next(Substream *substream);

/* After the last record: whether the EOF was there. */
bool substream_is_whole(const Substream *substream);
