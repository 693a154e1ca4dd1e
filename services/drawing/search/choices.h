// The ways of filling cells that give one connected solid drawn as the sheet.
#ifndef KATACHI_DRAWING_CHOICES_H
#define KATACHI_DRAWING_CHOICES_H

#include "services/drawing/search/space.h"

enum {
    KT_MOST_CHOICES = 32
};

typedef struct {
    bool *filled;  // per group
    double cost;   // about its number of faces
    double volume; // rough; 0 for a nearest choice
} kt_choice;

typedef struct {
    kt_choice items[KT_MOST_CHOICES]; // simplest first
    int count;
    bool all; // there is no other
} kt_choices;

// Both are false if memory runs out; free the choices either way.
bool kt_choose_exact(kt_choices *choices, const kt_space *space, kt_deadline *deadline);

// One choice that explains as much of the sheet as it can, longest lines first.
bool kt_choose_nearest(kt_choices *choices, const kt_space *space, kt_deadline *deadline);

void kt_choices_free(kt_choices *choices);

#endif
