// Changes to a layout that are tried before they are kept. Each is judged by the faults near it in a draft,
// so one draft tries as many as lie apart.
#ifndef KATACHI_SOLID_TRIALS_H
#define KATACHI_SOLID_TRIALS_H

#include "services/solid/draft.h"
#include "services/solid/vicinity.h"

typedef struct {
    uint32_t triangle, label;
} kt_relabel;

typedef struct {
    KT_LIST(kt_relabel) relabels;
    kt_indices loosened; // vertices
} kt_move;

typedef KT_LIST(kt_move) kt_moves; // the most wanted first

// The triangles along a chain go to `label`: those of both its faces, or of the larger alone, which spares a
// narrow one. `near` is scratch. False if memory runs out.
bool kt_move_add_strip(kt_move *move, kt_vicinity *near, const kt_network *network, const kt_chain *chain,
                       uint32_t label, bool both_sides);

// Takes over the move's lists, also if it fails for lack of memory. An empty move is left out.
bool kt_moves_add(kt_moves *moves, kt_move *move);

typedef enum {
    KT_KEEP_IF_BETTER,  // a third of the faults near it are gone, or a long row of them
    KT_KEEP_IF_CLEARED, // all of them are
    KT_KEEP_IF_SOUND,   // there are none, whether or not there were any
} kt_trial_rule;

typedef struct {
    // May add carriers to the layout; whatever it does to the labels is undone.
    bool (*propose)(kt_moves *moves, kt_layout *layout, const kt_draft *draft);
    kt_trial_rule rule;
} kt_trial_kind;

// Proposes, tries and keeps moves until none is kept, and leaves `draft` as that of the layout. False if
// memory runs out.
bool kt_trials_run(kt_draft *draft, kt_layout *layout, kt_trial_kind kind);

#endif
