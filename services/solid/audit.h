// Judges a STEP file by what reads back from it, since that is what its user gets.
#ifndef KATACHI_SOLID_AUDIT_H
#define KATACHI_SOLID_AUDIT_H

#include "common/cad/brep.h"
#include "services/solid/faults.h"
#include "services/solid/network.h"
#include "services/solid/solid.h"

// Fills an empty report, but for its gaps and debris. Adds a fault wherever `read` is invalid, crosses
// itself or is off the scan.
bool kt_audit(kt_solid_report *report, kt_faults *faults, const kt_shape *read, const kt_brep *written,
              const kt_network *network, kt_error *error);

#endif
