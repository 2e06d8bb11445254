/* row_faults.h: which rows of a batch the faults in its reply are about. */
#pragma once

#include "import/load/row_batch.h"

/* Gives each row that a fault is about that fault as its problem. */
void row_batch_assign_faults(RowBatch *batch, const Fault *faults);
