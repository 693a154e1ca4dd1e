// Saves a job's files on this machine, so that they appear together or not at all.
#ifndef KATACHI_CLI_DELIVERY_H
#define KATACHI_CLI_DELIVERY_H

#include "gateway/cli/backend.h"

// Start from {0}.
typedef KT_LIST(kt_output) kt_delivery;

// Fetches the file, which has no name yet.
bool kt_delivery_add(kt_delivery *delivery, kt_backend *backend, const Katachi__V1__File *file,
                     const char *path, kt_error *error);

// Puts all in place if they are `wanted` and no signal has come, and frees the delivery. False if it did not.
bool kt_delivery_end(kt_delivery *delivery, bool wanted, kt_error *error);

#endif
