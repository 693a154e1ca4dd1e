// A consistent copy of a data folder, taken while its broker runs. The copy is itself a data folder.
#ifndef KATACHI_BROKER_BACKUP_H
#define KATACHI_BROKER_BACKUP_H

#include "common/core/error.h"

// `destination` may hold an earlier backup, whose files are not copied again. Each file is checked
// against its hash, and the job store is replaced last, so a backup that fails harms no earlier one.
// A damaged file is an error, but only after all the rest has been saved.
bool kt_backup(const char *data, const char *destination, kt_error *error);

#endif
