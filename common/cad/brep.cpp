#include <BRep_Builder.hxx>
#include <Geom2d_BSplineCurve.hxx>
#include <Geom2d_Line.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>
#include <Geom_Circle.hxx>
#include <Geom_ConicalSurface.hxx>
#include <Geom_CylindricalSurface.hxx>
#include <Geom_Ellipse.hxx>
#include <Geom_Line.hxx>
#include <Geom_Plane.hxx>
#include <Geom_SphericalSurface.hxx>
#include <Geom_SurfaceOfRevolution.hxx>
#include <Geom_ToroidalSurface.hxx>
#include <Geom_TrimmedCurve.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Face.hxx>
#include <TopoDS_Vertex.hxx>

#include <algorithm>
#include <vector>

#include "common/cad/kernel.hpp"

#include "common/cad/brep.h"

using katachi::to_xyz;

namespace {

constexpr double LEAST_TOLERANCE = 1e-7; // the kernel's own
constexpr double GAP_MARGIN = 1.5;       // a gap is measured at samples, and may be wider between them

// The part of a spline between its start and end, as cubic Bezier pieces joined at double knots.
struct Bezier {
    std::vector<gp_XYZ> poles;
    TColStd_Array1OfReal knots;
    TColStd_Array1OfInteger multiplicities;
};

Bezier bezier_of(const kt_curve &curve) {
    Bezier bezier;
    std::vector<gp_XYZ> &poles = bezier.poles;
    const double least_step = 1e-6 * (curve.end - curve.start);
    std::vector<double> times{curve.start};
    for (uint32_t i = 0; i < curve.knot_count; i++) {
        if (curve.knots[i].t > curve.start + least_step && curve.knots[i].t < curve.end - least_step) {
            times.push_back(curve.knots[i].t);
        }
    }
    times.push_back(curve.end);
    const auto handle = [&](double t, double step) {
        return to_xyz(kt_add_scaled(kt_curve_point(&curve, t), kt_curve_velocity(&curve, t), step / 3));
    };
    poles.push_back(handle(curve.start, 0));
    for (size_t i = 1; i < times.size(); i++) {
        poles.push_back(handle(times[i - 1], times[i] - times[i - 1]));
        poles.push_back(handle(times[i], times[i - 1] - times[i]));
    }
    poles.push_back(handle(curve.end, 0));
    const int count = static_cast<int>(times.size());
    bezier.knots.Resize(1, count, false);
    bezier.multiplicities.Resize(1, count, false);
    for (int i = 1; i <= count; i++) {
        bezier.knots(i) = times[static_cast<size_t>(i - 1)];
        bezier.multiplicities(i) = i == 1 || i == count ? 4 : 2;
    }
    return bezier;
}

Handle(Geom_Curve) make_curve(const kt_curve &curve) {
    if (curve.kind == KT_CURVE_LINE) {
        return new Geom_Line(to_xyz(curve.origin), to_xyz(curve.x));
    }
    if (curve.kind == KT_CURVE_SPLINE) {
        const Bezier bezier = bezier_of(curve);
        TColgp_Array1OfPnt poles(1, static_cast<int>(bezier.poles.size()));
        std::copy(bezier.poles.begin(), bezier.poles.end(), poles.begin());
        return new Geom_BSplineCurve(poles, bezier.knots, bezier.multiplicities, 3);
    }
    const gp_Ax2 frame(to_xyz(curve.origin), to_xyz(kt_unit(kt_cross(curve.x, curve.y))), to_xyz(curve.x));
    if (curve.kind == KT_CURVE_CIRCLE) {
        return new Geom_Circle(frame, kt_length(curve.x));
    }
    return new Geom_Ellipse(frame, kt_length(curve.x), kt_length(curve.y));
}

Handle(Geom2d_Curve) make_trace(const kt_curve &trace) {
    if (trace.kind == KT_CURVE_LINE) {
        return new Geom2d_Line(gp_Pnt2d(trace.origin.x, trace.origin.y), gp_Dir2d(trace.x.x, trace.x.y));
    }
    const Bezier bezier = bezier_of(trace);
    TColgp_Array1OfPnt2d poles(1, static_cast<int>(bezier.poles.size()));
    std::transform(bezier.poles.begin(), bezier.poles.end(), poles.begin(),
                   [](const gp_XYZ &pole) { return gp_Pnt2d(pole.X(), pole.Y()); });
    return new Geom2d_BSplineCurve(poles, bezier.knots, bezier.multiplicities, 3);
}

Handle(Geom_Surface) make_patch(const kt_height_field &field, const gp_Ax3 &frame) {
    const int columns = static_cast<int>(field.columns);
    const int rows = static_cast<int>(field.rows);
    TColgp_Array2OfPnt poles(1, columns, 1, rows);
    for (int i = 0; i < columns; i++) {
        for (int j = 0; j < rows; j++) {
            poles(i + 1, j + 1) = frame.Location().XYZ() + frame.XDirection().XYZ() * ((i - 1) * field.step) +
                                  frame.YDirection().XYZ() * ((j - 1) * field.step) +
                                  frame.Direction().XYZ() * field.heights[i * rows + j];
        }
    }
    const auto knots = [&](int count) {
        TColStd_Array1OfReal values(1, count + 4);
        for (int i = 1; i <= count + 4; i++) {
            values(i) = (i - 4) * field.step;
        }
        return values;
    };
    const auto single = [](int count) {
        TColStd_Array1OfInteger values(1, count + 4);
        values.Init(1);
        return values;
    };
    Handle(Geom_BSplineSurface) patch =
        new Geom_BSplineSurface(poles, knots(columns), knots(rows), single(columns), single(rows), 3, 3);
    // Clamps the ends, which is the form that every STEP reader takes.
    patch->Segment(0, (columns - 3) * field.step, 0, (rows - 3) * field.step);
    return patch;
}

// STEP's torus has a hole in its middle; any other is an arc revolved.
Handle(Geom_Surface) make_spindle(const kt_chart &chart, const gp_Ax3 &frame) {
    double poles[2];
    kt_chart_poles(poles, &chart);
    const gp_Pnt centre = frame.Location().XYZ() + frame.XDirection().XYZ() * chart.surface.major_radius;
    const gp_Ax2 plane(centre, frame.YDirection().Reversed(), frame.XDirection().Reversed());
    const Handle(Geom_Curve) tube = new Geom_Circle(plane, chart.surface.radius);
    return new Geom_SurfaceOfRevolution(new Geom_TrimmedCurve(tube, poles[0], poles[1]), frame.Axis());
}

Handle(Geom_Surface) make_surface(const kt_chart &chart) {
    const kt_surface &surface = chart.surface;
    const gp_Ax3 frame(to_xyz(surface.point), to_xyz(surface.axis), to_xyz(chart.across));
    switch (surface.kind) {
    case KT_SURFACE_PLANE:
        return new Geom_Plane(frame);
    case KT_SURFACE_SPHERE:
        return new Geom_SphericalSurface(frame, surface.radius);
    case KT_SURFACE_CYLINDER:
        return new Geom_CylindricalSurface(frame, surface.radius);
    case KT_SURFACE_CONE:
        return new Geom_ConicalSurface(frame, surface.half_angle, surface.radius);
    case KT_SURFACE_TORUS:
        if (kt_chart_turns_in_v(&chart)) {
            return new Geom_ToroidalSurface(frame, surface.major_radius, surface.radius);
        }
        return make_spindle(chart, frame);
    default:
        return make_patch(chart.field, frame);
    }
}

class Translator {
  public:
    explicit Translator(const kt_brep &source) : brep(source) {}

    TopoDS_Shape translate() {
        vertices.resize(brep.vertex_count);
        for (uint32_t i = 0; i < brep.vertex_count; i++) {
            builder.MakeVertex(vertices[i], to_xyz(brep.vertices[i]), LEAST_TOLERANCE);
        }
        for (uint32_t i = 0; i < brep.edge_count; i++) {
            edges.push_back(make_edge(brep.edges[i]));
        }
        std::vector<TopoDS_Shell> shells(brep.shell_count);
        for (TopoDS_Shell &shell : shells) {
            builder.MakeShell(shell);
        }
        for (uint32_t i = 0; i < brep.face_count; i++) {
            builder.Add(shells[brep.faces[i].shell], make_face(brep.faces[i]));
        }
        return gather(shells);
    }

    double widest_gap() const {
        return widest;
    }

  private:
    const kt_brep &brep;
    BRep_Builder builder;
    std::vector<TopoDS_Vertex> vertices;
    std::vector<TopoDS_Edge> edges;
    double widest = 0;

    void cover(uint32_t vertex, double gap) {
        builder.UpdateVertex(vertices[vertex], GAP_MARGIN * gap);
        widest = std::max(widest, gap);
    }

    TopoDS_Edge make_edge(const kt_brep_edge &source) {
        TopoDS_Edge edge;
        if (source.pole) {
            builder.MakeEdge(edge);
            builder.Degenerated(edge, true);
        } else {
            builder.MakeEdge(edge, make_curve(source.curve), LEAST_TOLERANCE);
            for (const int end : {0, 1}) {
                const kt_vec3 tip =
                    kt_curve_point(&source.curve, end ? source.curve.end : source.curve.start);
                cover(source.vertices[end], kt_distance(tip, brep.vertices[source.vertices[end]]));
            }
        }
        builder.Add(edge, vertices[source.vertices[0]].Oriented(TopAbs_FORWARD));
        builder.Add(edge, vertices[source.vertices[1]].Oriented(TopAbs_REVERSED));
        builder.Range(edge, source.curve.start, source.curve.end);
        return edge;
    }

    void measure_gap(const kt_chart &chart, const kt_brep_use &use) {
        const kt_brep_edge &edge = brep.edges[use.edge];
        const uint32_t steps = 24 + 3 * std::max(edge.curve.knot_count, use.trace.knot_count);
        double gap = 0;
        for (uint32_t i = 0; i <= steps && !edge.pole; i++) {
            const double t = edge.curve.start + (edge.curve.end - edge.curve.start) * i / steps;
            const kt_vec3 point = kt_curve_point(&edge.curve, t);
            if (chart.surface.kind == KT_SURFACE_PLANE) {
                gap = std::max(gap, std::abs(kt_surface_distance(&chart.surface, point)));
            } else {
                const kt_vec3 at = kt_curve_point(&use.trace, t);
                gap = std::max(gap, kt_distance(point, kt_chart_point(&chart, {at.x, at.y})));
            }
        }
        builder.UpdateEdge(edges[use.edge], GAP_MARGIN * gap);
        cover(edge.vertices[0], gap);
        cover(edge.vertices[1], gap);
    }

    void attach_trace(const TopoDS_Face &face, const kt_brep_face &source, const kt_brep_use &use) {
        const kt_brep_use *const first = brep.uses + source.first_use;
        const kt_brep_use *const last = first + source.use_count;
        const kt_brep_use *const other = std::find_if(
            first, last, [&](const kt_brep_use &next) { return &next != &use && next.edge == use.edge; });
        if (other == last) {
            builder.UpdateEdge(edges[use.edge], make_trace(use.trace), face, LEAST_TOLERANCE);
        } else if (!use.reversed) {
            builder.UpdateEdge(edges[use.edge], make_trace(use.trace), make_trace(other->trace), face,
                               LEAST_TOLERANCE);
        }
        builder.Range(edges[use.edge], brep.edges[use.edge].curve.start, brep.edges[use.edge].curve.end);
    }

    TopoDS_Shape make_face(const kt_brep_face &source) {
        TopoDS_Face face;
        builder.MakeFace(face, make_surface(source.chart), LEAST_TOLERANCE);
        TopoDS_Wire wire;
        builder.MakeWire(wire);
        for (uint32_t i = 0; i < source.use_count; i++) {
            const kt_brep_use &use = brep.uses[source.first_use + i];
            if (source.chart.surface.kind != KT_SURFACE_PLANE) {
                attach_trace(face, source, use);
            }
            measure_gap(source.chart, use);
            builder.Add(wire, edges[use.edge].Oriented(use.reversed ? TopAbs_REVERSED : TopAbs_FORWARD));
            if (use.closes_loop) {
                wire.Closed(true);
                builder.Add(face, wire);
                builder.MakeWire(wire);
            }
        }
        return source.chart.surface.concave ? face.Reversed() : face;
    }

    TopoDS_Shape gather(std::vector<TopoDS_Shell> &shells) {
        TopoDS_Compound all;
        builder.MakeCompound(all);
        TopoDS_Shape body;
        for (uint32_t i = 0; i < brep.shell_count; i++) {
            shells[i].Closed(brep.shells[i].closed);
        }
        for (uint32_t outer = 0; outer < brep.shell_count; outer++) {
            if (brep.shells[outer].within != outer) {
                continue;
            }
            body = shells[outer];
            if (brep.shells[outer].closed) {
                TopoDS_Solid solid;
                builder.MakeSolid(solid);
                builder.Add(solid, shells[outer]);
                for (uint32_t inner = 0; inner < brep.shell_count; inner++) {
                    if (inner != outer && brep.shells[inner].within == outer) {
                        builder.Add(solid, shells[inner]);
                    }
                }
                body = solid;
            }
            builder.Add(all, body);
        }
        return all.NbChildren() == 1 ? body : all;
    }
};

} // namespace

bool kt_shape_from_brep(kt_shape **shape, double *widest_gap, const kt_brep *brep, kt_error *error) {
    *shape = nullptr;
    return katachi::guarded(error, "building faces", [&] {
        Translator translator(*brep);
        *shape = new kt_shape{translator.translate()};
        *widest_gap = translator.widest_gap();
        return true;
    });
}
