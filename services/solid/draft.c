#include "services/solid/draft.h"

#include "services/solid/coincident.h"
#include "services/solid/corners.h"
#include "services/solid/edges.h"
#include "services/solid/joins.h"
#include "services/solid/patches.h"
#include "services/solid/tidy.h"

static bool remake(kt_network *network, const kt_layout *layout) {
    kt_network_free(network);
    return kt_network_make(network, layout);
}

static bool make_network(kt_network *network, kt_layout *layout) {
    bool covered = false;
    bool ok = kt_tidy_specks(layout) && kt_patches_cover(layout, &covered) &&
              (!covered || kt_tidy_specks(layout)) && kt_network_make(network, layout);
    while (ok && kt_coincident_faces_join(layout, network)) {
        ok = remake(network, layout);
    }
    return ok && kt_joins_find(network) &&
           (!kt_joins_pin_kinks(layout, network) || (remake(network, layout) && kt_joins_find(network)));
}

bool kt_draft_make(kt_draft *draft, kt_layout *layout) {
    *draft = (kt_draft){0};
    return make_network(&draft->network, layout) && kt_corners_place(&draft->network) &&
           kt_edges_draw(&draft->network, &draft->faults) &&
           kt_outlines_make(&draft->outlines, &draft->network, &draft->faults) &&
           !draft->faults.out_of_memory;
}

bool kt_draft_remake(kt_draft *draft, kt_layout *layout) {
    kt_draft_free(draft);
    return kt_draft_make(draft, layout);
}

bool kt_draft_finish(kt_draft *draft, kt_layout *layout) {
    kt_outlines_free(&draft->outlines);
    return kt_patches_draw_to_edges(layout, &draft->network) &&
           kt_outlines_make(&draft->outlines, &draft->network, &draft->faults) &&
           !draft->faults.out_of_memory;
}

void kt_draft_free(kt_draft *draft) {
    KT_LIST_FREE(&draft->faults.list);
    KT_LIST_FREE(&draft->faults.guesses);
    kt_outlines_free(&draft->outlines);
    kt_network_free(&draft->network);
}
