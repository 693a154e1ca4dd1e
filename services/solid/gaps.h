// Closes a layout's mesh. A gap that the surfaces around it explain is bridged with triangles assigned to
// them. Any other gets a lid that becomes no face, since what the scanner did not see is not ours to invent.
#ifndef KATACHI_SOLID_GAPS_H
#define KATACHI_SOLID_GAPS_H

#include "services/solid/layout.h"

// Sets surface_count and lists the gaps. The layout's arrays must have room. False if memory runs out.
bool kt_gaps_close(kt_layout *layout);

#endif
