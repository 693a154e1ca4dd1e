#include "services/segmentation/choice.h"

// What a kind must gain over a plane. Each is beyond what its extra parameters gain by chance one time in a
// thousand. A sphere is dearer than its four parameters say, since every narrow ring of a cone or a cylinder
// is also a zone of one, and spheres are the rarer.
static const double PRICES[] = {
    [KT_SURFACE_PLANE] = 0,   [KT_SURFACE_CYLINDER] = 14, [KT_SURFACE_CONE] = 27,
    [KT_SURFACE_SPHERE] = 32, [KT_SURFACE_TORUS] = 44,    [KT_SURFACE_FREEFORM] = 0,
};

// For each factor of e by which a radius is beyond the usual; nothing beside what a truly curved face gains.
static const double FLATNESS_PRICE = 6;

// A fit needs this many points more than it has parameters, or its residual says nothing.
static const size_t LEAST_SPARE_POINTS = 3;

double kt_price(kt_surface_kind kind) {
    return PRICES[kind];
}

typedef struct {
    kt_samples samples;
    kt_scatter scatter;
    kt_choice best;
} contest;

// The two best starts of one kind.
typedef struct {
    kt_surface surfaces[2];
    double squares[2];
} starts;

static const starts NO_STARTS = {.squares = {INFINITY, INFINITY}};

static void offer(starts *kept, const kt_surface *surface, const contest *c) {
    const double squares = kt_fit_squares(surface, c->samples);
    if (squares < kept->squares[0]) {
        *kept = (starts){{*surface, kept->surfaces[0]}, {squares, kept->squares[0]}};
    } else if (squares < kept->squares[1]) {
        kept->surfaces[1] = *surface;
        kept->squares[1] = squares;
    }
}

static void offer_linear_fit(starts *kept, kt_surface_kind kind, const contest *c) {
    kt_surface surface;
    if (kt_fit_start(&surface, kind, c->samples)) {
        offer(kept, &surface, c);
    }
}

static void offer_around(starts *kept, kt_surface_kind kind, kt_axis axis, const contest *c) {
    kt_surface surface;
    if (kt_fit_around(&surface, kind, axis, c->samples)) {
        offer(kept, &surface, c);
    }
}

static bool has_axis(const kt_surface *surface) {
    return surface->kind >= KT_SURFACE_CYLINDER && surface->kind <= KT_SURFACE_TORUS;
}

static kt_axis axis_of(const kt_surface *surface) {
    return (kt_axis){surface->point, surface->axis};
}

static void offer_hints(starts *kept, kt_surface_kind kind, const kt_hints *hints, const contest *c) {
    for (uint32_t i = 0; hints && i < hints->count; i++) {
        const kt_surface *hint = &hints->items[i];
        kt_surface surface;
        if (hint->kind == kind) {
            offer(kept, hint, c);
        }
        if (kind == KT_SURFACE_CYLINDER && kt_fit_along(&surface, hint->axis, c->samples)) {
            offer(kept, &surface, c);
        } else if (kind > KT_SURFACE_CYLINDER && has_axis(hint)) {
            offer_around(kept, kind, axis_of(hint), c);
        }
    }
}

static kt_choice choice_of(const kt_surface *surface, double squares, size_t count, kt_scatter scatter) {
    const double misfit = squares / (scatter.deviation * scatter.deviation);
    const double flatness = surface->radius / scatter.usual_radius;
    const double price = PRICES[surface->kind] + (flatness > 1 ? FLATNESS_PRICE * log(flatness) : 0);
    const bool resolved = surface->kind == KT_SURFACE_PLANE || surface->radius >= scatter.least_radius;
    return (kt_choice){*surface, misfit, resolved ? misfit + price * kt_markup(scatter, count) : INFINITY};
}

// Refines the best start, and the next if the best ends above the noise. Returns the result, or a freeform
// surface.
static kt_surface enter(contest *c, const starts *kept) {
    kt_choice own = {.surface.kind = KT_SURFACE_FREEFORM, .misfit = INFINITY, .cost = INFINITY};
    const double count = (double)c->samples.count;
    for (int i = 0; i < 2 && isfinite(kept->squares[i]) && own.misfit > kt_plausible_misfit(count); i++) {
        kt_surface surface = kept->surfaces[i];
        kt_fit_effort effort = KT_FIT_ROUGHLY;
        effort.hopeless = (c->best.cost - PRICES[surface.kind]) * pow(c->scatter.deviation, 2);
        const double squares =
            surface.kind == KT_SURFACE_PLANE ? kept->squares[i] : kt_fit_refine(&surface, c->samples, effort);
        const kt_choice choice = choice_of(&surface, squares, c->samples.count, c->scatter);
        own = choice.misfit < own.misfit ? choice : own;
    }
    if (own.cost < c->best.cost) {
        c->best = own;
    }
    return own.surface;
}

// Even a perfect fit leaves the noise, less what chance takes off it.
static bool may_win(const contest *c, kt_surface_kind kind) {
    const size_t count = c->samples.count;
    return count >= (size_t)kt_surface_parameters(kind)->count + LEAST_SPARE_POINTS &&
           c->best.cost > PRICES[kind] * kt_markup(c->scatter, count);
}

static void enter_revolutions(contest *c, const kt_surface *cylinder, const kt_hints *hints) {
    kt_axis axes[4];
    int axis_count = 0;
    for (int rank = 0; rank < 2; rank++) {
        axis_count += kt_fit_revolution_axis(&axes[axis_count], c->samples, rank);
    }
    if (has_axis(cylinder)) {
        axes[axis_count++] = axis_of(cylinder);
    }
    for (kt_surface_kind kind = KT_SURFACE_CONE; kind <= KT_SURFACE_TORUS && may_win(c, kind); kind++) {
        starts kept = NO_STARTS;
        kt_surface bent;
        if (kind == KT_SURFACE_CONE) {
            offer_linear_fit(&kept, kind, c);
        } else if (has_axis(cylinder) && kt_fit_bend(&bent, cylinder, c->samples)) {
            offer(&kept, &bent, c);
        }
        for (int i = 0; i < axis_count; i++) {
            offer_around(&kept, kind, axes[i], c);
        }
        offer_hints(&kept, kind, hints, c);
        const kt_surface result = enter(c, &kept);
        if (result.kind == KT_SURFACE_CONE) {
            axes[axis_count++] = axis_of(&result);
        }
    }
}

kt_choice kt_choose_below(double ceiling, kt_samples samples, kt_scatter scatter, const kt_hints *hints) {
    contest c = {samples, scatter, {{.kind = KT_SURFACE_FREEFORM}, INFINITY, ceiling}};
    kt_surface cylinder = {.kind = KT_SURFACE_FREEFORM};
    for (kt_surface_kind kind = KT_SURFACE_PLANE; kind <= KT_SURFACE_CYLINDER; kind++) {
        if (!may_win(&c, kind)) {
            continue;
        }
        starts kept = NO_STARTS;
        offer_linear_fit(&kept, kind, &c);
        if (kind != KT_SURFACE_PLANE) {
            offer_hints(&kept, kind, hints, &c);
        }
        cylinder = enter(&c, &kept);
    }
    if (may_win(&c, KT_SURFACE_CONE)) {
        enter_revolutions(&c, &cylinder, hints);
    }
    if (c.best.surface.kind == KT_SURFACE_FREEFORM) {
        c.best.cost = INFINITY;
    } else {
        c.best.surface = kt_surface_anchor(&c.best.surface, samples);
    }
    return c.best;
}

kt_choice kt_choose(kt_samples samples, kt_scatter scatter, const kt_hints *hints) {
    return kt_choose_below(INFINITY, samples, scatter, hints);
}

kt_choice kt_keep(const kt_surface *surface, kt_samples samples, kt_scatter scatter) {
    kt_surface refitted = *surface;
    const double squares = kt_fit_refine(&refitted, samples, KT_FIT_ROUGHLY);
    return choice_of(&refitted, squares, samples.count, scatter);
}
