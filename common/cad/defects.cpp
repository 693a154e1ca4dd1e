#include <BRepAdaptor_Curve.hxx>
#include <BRepCheck_Analyzer.hxx>
#include <BRepCheck_Wire.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRep_Tool.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Face.hxx>
#include <TopoDS_Vertex.hxx>

#include <vector>

#include "common/cad/kernel.hpp"

#include "common/cad/defects.h"

namespace {

std::vector<gp_Pnt> points_along(const TopoDS_Edge &edge, int count) {
    if (BRep_Tool::Degenerated(edge)) {
        return {BRep_Tool::Pnt(TopExp::FirstVertex(edge))};
    }
    const BRepAdaptor_Curve curve(edge);
    std::vector<gp_Pnt> points(static_cast<size_t>(count));
    for (size_t i = 0; i < points.size(); i++) {
        const double share = (static_cast<double>(i) + 0.5) / count;
        points[i] =
            curve.Value(curve.FirstParameter() + (curve.LastParameter() - curve.FirstParameter()) * share);
    }
    return points;
}

gp_Pnt nearest_approach(const TopoDS_Edge &first, const TopoDS_Edge &second) {
    constexpr int SAMPLES = 200;
    const std::vector<gp_Pnt> others = points_along(second, SAMPLES);
    gp_Pnt best;
    double least = INFINITY;
    for (const gp_Pnt &point : points_along(first, SAMPLES)) {
        for (const gp_Pnt &other : others) {
            if (point.SquareDistance(other) < least) {
                least = point.SquareDistance(other);
                best = point;
            }
        }
    }
    return best;
}

// Where its boundary crosses itself, or else where the kernel has had to allow it the most.
gp_Pnt place_on(const TopoDS_Face &face) {
    for (TopExp_Explorer wires(face, TopAbs_WIRE); wires.More(); wires.Next()) {
        TopoDS_Edge first;
        TopoDS_Edge second;
        BRepCheck_Wire check(TopoDS::Wire(wires.Current()));
        if (check.SelfIntersect(face, first, second) != BRepCheck_NoError && !first.IsNull()) {
            return second.IsNull() ? points_along(first, 1)[0] : nearest_approach(first, second);
        }
    }
    gp_Pnt loosest;
    double widest = -1;
    for (TopExp_Explorer vertices(face, TopAbs_VERTEX); vertices.More(); vertices.Next()) {
        const TopoDS_Vertex &vertex = TopoDS::Vertex(vertices.Current());
        if (BRep_Tool::Tolerance(vertex) > widest) {
            widest = BRep_Tool::Tolerance(vertex);
            loosest = BRep_Tool::Pnt(vertex);
        }
    }
    return loosest;
}

void add(kt_defects *defects, const gp_Pnt &place, const TopoDS_Shape &face) {
    kt_defect *const defect = kt_defects_add(defects, katachi::to_vec3(place.XYZ()));
    if (!defect) {
        return;
    }
    TopTools_IndexedMapOfShape edges;
    TopExp::MapShapes(face, TopAbs_EDGE, edges);
    for (int i = 1; i <= edges.Extent(); i += 1 + (edges.Extent() - 1) / KT_DEFECT_MARKS) {
        defect->marks[defect->mark_count++] =
            katachi::to_vec3(points_along(TopoDS::Edge(edges(i)), 1)[0].XYZ());
    }
}

void add_unmeshable(kt_defects *defects, const TopoDS_Shape &shape, double chord) {
    const BRepMesh_IncrementalMesh mesher(shape, chord);
    for (TopExp_Explorer faces(shape, TopAbs_FACE); faces.More(); faces.Next()) {
        const TopoDS_Face &face = TopoDS::Face(faces.Current());
        TopLoc_Location location;
        if (BRep_Tool::Triangulation(face, location).IsNull()) {
            add(defects, place_on(face), face);
        }
    }
}

} // namespace

bool kt_shape_find_defects(kt_defects *defects, const kt_shape *shape, bool closed, double chord,
                           kt_error *error) {
    defects->count = 0;
    return katachi::guarded(error, "checking a shape", [&] {
        for (TopExp_Explorer faces(shape->shape, TopAbs_FACE); faces.More(); faces.Next()) {
            if (!BRepCheck_Analyzer(faces.Current()).IsValid()) {
                add(defects, place_on(TopoDS::Face(faces.Current())), faces.Current());
            }
        }
        TopTools_IndexedDataMapOfShapeListOfShape faces_of;
        TopExp::MapShapesAndAncestors(shape->shape, TopAbs_EDGE, TopAbs_FACE, faces_of);
        for (int i = 1; closed && i <= faces_of.Extent(); i++) {
            const TopoDS_Edge &edge = TopoDS::Edge(faces_of.FindKey(i));
            if (faces_of(i).Extent() != 2 && !BRep_Tool::Degenerated(edge)) {
                add(defects, points_along(edge, 1)[0], faces_of(i).First());
            }
        }
        if (defects->count == 0) {
            add_unmeshable(defects, shape->shape, chord);
        }
        return true;
    });
}
