// Units of length, by name.
#ifndef KATACHI_FORMATS_UNITS_H
#define KATACHI_FORMATS_UNITS_H

#include "common/core/error.h"

// Millimetres in "mm", "cm", "m", "um", "in" or "ft", or their full names. NULL and "" are millimetres.
bool kt_unit_parse(double *millimetres, const char *name, kt_error *error);

#endif
