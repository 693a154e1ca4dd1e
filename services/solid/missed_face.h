// Infers an analytic face, too narrow to have been segmented, between the two analytic faces of a chain.
// All add a carrier to the layout if they find one, and are false if memory runs out.
#ifndef KATACHI_SOLID_MISSED_FACE_H
#define KATACHI_SOLID_MISSED_FACE_H

#include "common/geometry/fit.h"
#include "services/solid/trials.h"

// The simplest kind of surface, up to `last`, that fits the samples to `rms` and faces as they do. `label` is
// KT_NONE if there is none.
bool kt_missed_face_adopt(uint32_t *label, kt_layout *layout, kt_samples samples, double rms,
                          kt_surface_kind last);

// The simplest surface through the vertices near the chain that lie on neither face, as on an undercut.
// `move` gets their triangles.
bool kt_missed_face_fit(kt_move *move, kt_layout *layout, kt_vicinity *near, const kt_network *network,
                        const kt_chain *chain);

// Between parallel faces, the wall that is square to both: a low step, or the rim of a thin wall. `label` is
// KT_NONE if there is none.
bool kt_missed_wall_fit(uint32_t *label, kt_layout *layout, const kt_network *network, const kt_chain *chain);

#endif
