#include "tests/support/sheets/hidden_lines.h"

#include <BRepAdaptor_Curve.hxx>
#include <BRepLib.hxx>
#include <HLRAlgo_Projector.hxx>
#include <HLRBRep_Algo.hxx>
#include <HLRBRep_HLRToShape.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>

#include <algorithm>
#include <vector>

#include "common/cad/kernel.hpp"
#include "tests/support/require.h"

namespace {

constexpr int chords = 48;

// A circle's steps fall on its extremes, so that one seen edge on has its full length.
std::vector<double> places_on(const BRepAdaptor_Curve &curve) {
    const double first = curve.FirstParameter();
    const double last = curve.LastParameter();
    const bool circle = curve.GetType() == GeomAbs_Circle;
    const double step = (circle ? 2 * M_PI : last - first) / chords;
    const double base = circle ? step * std::floor(first / step) : first;
    std::vector<double> places = {first};
    for (int i = 1; i <= chords && curve.GetType() != GeomAbs_Line; i++) {
        const double place = base + i * step;
        if (place > first + step / 1000 && place < last - step / 1000) {
            places.push_back(place);
        }
    }
    places.push_back(last);
    return places;
}

kt_seen_edge flattened(const TopoDS_Shape &edge, const gp_Ax2 &frame) {
    const BRepAdaptor_Curve curve(TopoDS::Edge(edge));
    kt_seen_edge seen = {};
    for (const double place : places_on(curve)) {
        const gp_XYZ point = curve.Value(place).XYZ();
        seen.points[seen.count++] = {point * frame.XDirection().XYZ(), point * frame.YDirection().XYZ()};
    }
    return seen;
}

} // namespace

kt_seen_edge *kt_see_edges(size_t *count, const kt_shape *shape, kt_vec3 eye, kt_vec3 right) {
    const gp_Ax2 frame(gp::Origin(), katachi::to_xyz(eye), katachi::to_xyz(right));
    const Handle(HLRBRep_Algo) removal = new HLRBRep_Algo();
    BRepLib::EncodeRegularity(shape->shape); // without it, tangent edges count as sharp
    removal->Add(shape->shape);
    removal->Projector(HLRAlgo_Projector(frame));
    removal->Update();
    removal->Hide();
    HLRBRep_HLRToShape result(removal);
    std::vector<kt_seen_edge> edges;
    for (const HLRBRep_TypeOfResultingEdge kind : {HLRBRep_Sharp, HLRBRep_OutLine, HLRBRep_Rg1Line}) {
        for (const bool visible : {true, false}) {
            for (TopExp_Explorer edge(result.CompoundOfEdges(kind, visible, true), TopAbs_EDGE); edge.More();
                 edge.Next()) {
                edges.push_back(flattened(edge.Current(), frame));
                edges.back().hidden = !visible;
                edges.back().tangent = kind == HLRBRep_Rg1Line;
            }
        }
    }
    auto *copy = static_cast<kt_seen_edge *>(calloc(edges.size() + 1, sizeof(kt_seen_edge)));
    KT_REQUIRE(copy);
    std::copy(edges.begin(), edges.end(), copy);
    *count = edges.size();
    return copy;
}
