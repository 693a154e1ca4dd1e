// The topology of a layout: faces, the chains of mesh edges between two faces, and the corners where chains
// end. joins.h, corners.h and edges.h then give it geometry.
#ifndef KATACHI_SOLID_NETWORK_H
#define KATACHI_SOLID_NETWORK_H

#include "common/geometry/curve.h"
#include "services/solid/layout.h"

typedef enum {
    KT_JOIN_CROSSING, // the two surfaces intersect there
    KT_JOIN_CONTACT,  // they touch
    KT_JOIN_TRACED,   // they do not tell where the edge is, so it follows the mesh
    KT_JOIN_STRAIGHT, // the side of a facet
} kt_join_kind;

// A point that an edge passes, with the direction in which it does.
typedef struct {
    kt_vec3 point, heading;
} kt_waypoint;

typedef struct {
    uint32_t faces[2];          // on the left and right, seen from outside
    uint32_t corners[2];        // at the start and end; KT_NONE if it is a ring
    const uint32_t *half_edges; // of the left face
    uint32_t half_edge_count;

    kt_join_kind join;
    bool bare;    // all its vertices lie on its faces, so nothing suggests a third between them
    double reach; // of a bare crossing, the greatest kt_join_reach along it; otherwise 0
    kt_waypoint *waypoints;
    uint32_t waypoint_count;
    bool on_conic; // `curve` already holds the line, circle or ellipse on which the surfaces meet
    kt_curve curve;
    bool collapsed; // its corners are one, and it makes no edge
} kt_chain;

// A chain as one of its faces passes it: twice its number, plus one for the right face, which goes backwards.
typedef uint32_t kt_side;

typedef struct {
    uint32_t vertex; // of the mesh
    kt_vec3 point;
    double reach;         // how far from the scan it can lie
    uint32_t merged_into; // its own number, or that of the corner that stands for both
    kt_side first_side;   // one that leaves it
} kt_corner;

typedef struct {
    uint32_t label;
    kt_triangle_span triangles;
    const kt_side *loops; // one side of each
    uint32_t loop_count;
} kt_face;

typedef struct {
    const kt_layout *layout;
    kt_arena arena;
    kt_groups groups; // the faces
    kt_face *faces;
    kt_chain *chains;
    kt_corner *corners;
    kt_side *next_side; // per side: the one that follows it round its face
    uint32_t face_count, chain_count, corner_count;
} kt_network;

// False if memory runs out. Free the network either way.
bool kt_network_make(kt_network *network, const kt_layout *layout);
void kt_network_free(kt_network *network);

static inline uint32_t kt_side_face(const kt_network *network, kt_side side) {
    return network->chains[side / 2].faces[side % 2];
}

// The next side that leaves the same corner.
static inline kt_side kt_side_turn(const kt_network *network, kt_side side) {
    return network->next_side[side ^ 1];
}

static inline const kt_carrier *kt_face_carrier(const kt_network *network, uint32_t face) {
    return &network->layout->carriers.items[network->faces[face].label];
}

static inline bool kt_face_is_analytic(const kt_network *network, uint32_t face) {
    return kt_face_carrier(network, face)->kind == KT_CARRIER_ANALYTIC;
}

// Whether both of its faces are.
static inline bool kt_chain_is_analytic(const kt_network *network, const kt_chain *chain) {
    return kt_face_is_analytic(network, chain->faces[0]) && kt_face_is_analytic(network, chain->faces[1]);
}

static inline bool kt_chain_is_ring(const kt_chain *chain) {
    return chain->corners[0] == KT_NONE;
}

// After merging.
static inline uint32_t kt_chain_corner(const kt_network *network, const kt_chain *chain, uint32_t end) {
    return network->corners[chain->corners[end]].merged_into;
}

// Of the mesh, for `index` from 0 to half_edge_count inclusive.
static inline uint32_t kt_chain_vertex(const kt_network *network, const kt_chain *chain, uint32_t index) {
    const kt_mesh *mesh = &network->layout->mesh;
    return index ? kt_half_edge_head(mesh, chain->half_edges[index - 1])
                 : kt_half_edge_tail(mesh, chain->half_edges[0]);
}

static inline kt_vec3 kt_chain_point(const kt_network *network, const kt_chain *chain, uint32_t index) {
    return network->layout->mesh.vertices[kt_chain_vertex(network, chain, index)];
}

// Appends its mesh vertices. False if memory runs out.
bool kt_chain_list_vertices(kt_indices *vertices, const kt_network *network, const kt_chain *chain);

// Whether it has a surface, and is small or no more than a strip.
bool kt_face_is_slight(const kt_network *network, uint32_t number);

// The chain's mesh vertex that is nearest to `point`.
uint32_t kt_chain_nearest_vertex(const kt_network *network, const kt_chain *chain, kt_vec3 point);

// The same for a face, to within a triangle.
uint32_t kt_face_nearest_vertex(const kt_network *network, uint32_t face, kt_vec3 point);

#endif
