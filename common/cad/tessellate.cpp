#include "common/cad/tessellate.h"

#include <BRepAdaptor_Surface.hxx>
#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Copy.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <Poly_Triangulation.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>

#include <algorithm>
#include <vector>

#include "common/cad/kernel.hpp"

extern "C" {
#include "common/core/memory.h"
#include "common/geometry/fit_start.h"
}

namespace {

constexpr double INNER_ANGLES = 3;  // doubly curved faces would otherwise take most triangles
constexpr double ON_SURFACE = 1e-6; // of the body's size: how exact a CAD system's splines are
constexpr double LEAST_FACE = 1e-4; // of the body's size: a face narrower may have no triangle
constexpr double MOST_INNER_ANGLE = 30 * KT_DEGREE; // or facets would meet at what looks like an edge
constexpr int MOST_SAMPLES = 100;
constexpr int GRID = 6;

struct Triangles {
    std::vector<kt_vec3> vertices;
    std::vector<kt_triangle> triangles;
    std::vector<kt_tessellated_face> faces;
};

struct Samples {
    std::vector<kt_vec3> points, normals;
};

kt_samples view(const Samples &samples) {
    return {samples.points.data(), samples.normals.data(), samples.points.size()};
}

// Points of the exact surface inside some triangles. Corners would not do: a cone's all lie on a sphere.
Samples sample(const BRepAdaptor_Surface &surface, const Poly_Triangulation &patch) {
    Samples samples;
    const int count = std::min(MOST_SAMPLES, GRID * GRID * patch.NbTriangles());
    for (int i = 0; i < count; i++) {
        int corners[3];
        patch.Triangle(1 + static_cast<int>(int64_t{i} * patch.NbTriangles() / count))
            .Get(corners[0], corners[1], corners[2]);
        const int row = i / GRID % GRID;
        const double first = (i % GRID + 0.5) / GRID;
        const double second = (1 - first) * (row + 0.5) / GRID;
        const gp_XY at = patch.UVNode(corners[0]).XY() * first + patch.UVNode(corners[1]).XY() * second +
                         patch.UVNode(corners[2]).XY() * (1 - first - second);
        gp_Pnt point;
        gp_Vec along_u;
        gp_Vec along_v;
        surface.D1(at.X(), at.Y(), point, along_u, along_v);
        const kt_vec3 normal = kt_unit(katachi::to_vec3(along_u.Crossed(along_v).XYZ()));
        samples.points.push_back(katachi::to_vec3(point.XYZ()));
        samples.normals.push_back(kt_scale(normal, surface.Face().Orientation() == TopAbs_REVERSED ? -1 : 1));
    }
    return samples;
}

kt_surface around(kt_surface_kind kind, const gp_Ax3 &frame, double radius) {
    kt_surface surface = {};
    surface.kind = kind;
    surface.point = katachi::to_vec3(frame.Location().XYZ());
    surface.axis = katachi::to_vec3(frame.Direction().XYZ());
    surface.radius = radius;
    return surface;
}

kt_surface as_stated(const BRepAdaptor_Surface &exact) {
    switch (exact.GetType()) {
    case GeomAbs_Plane:
        return around(KT_SURFACE_PLANE, exact.Plane().Position(), 0);
    case GeomAbs_Cylinder:
        return around(KT_SURFACE_CYLINDER, exact.Cylinder().Position(), exact.Cylinder().Radius());
    case GeomAbs_Sphere:
        return around(KT_SURFACE_SPHERE, exact.Sphere().Position(), exact.Sphere().Radius());
    case GeomAbs_Cone: {
        kt_surface cone = around(KT_SURFACE_CONE, exact.Cone().Position(), exact.Cone().RefRadius());
        cone.half_angle = fabs(exact.Cone().SemiAngle());
        cone.axis = kt_scale(cone.axis, copysign(1, exact.Cone().SemiAngle()));
        return cone;
    }
    case GeomAbs_Torus: {
        kt_surface torus = around(KT_SURFACE_TORUS, exact.Torus().Position(), exact.Torus().MinorRadius());
        torus.major_radius = exact.Torus().MajorRadius();
        return torus;
    }
    default:
        return around(KT_SURFACE_FREEFORM, gp_Ax3(), 0);
    }
}

bool lies_on(const kt_surface &surface, const Samples &samples, double tolerance) {
    return surface.kind != KT_SURFACE_FREEFORM &&
           std::all_of(samples.points.begin(), samples.points.end(), [&](kt_vec3 point) {
               return fabs(kt_surface_distance(&surface, point)) <= tolerance;
           });
}

kt_surface recognise(const TopoDS_Face &face, const Poly_Triangulation &patch, double tolerance) {
    const BRepAdaptor_Surface exact(face);
    const Samples samples = sample(exact, patch);
    kt_surface surface = as_stated(exact);
    if (surface.kind == KT_SURFACE_TORUS && !lies_on(surface, samples, tolerance)) {
        surface.major_radius = -surface.major_radius; // the inner sheet of a spindle
    }
    bool found = lies_on(surface, samples, tolerance);
    for (int kind = KT_SURFACE_PLANE; !found && kind < KT_SURFACE_FREEFORM; kind++) {
        found = kt_fit(&surface, static_cast<kt_surface_kind>(kind), view(samples)) &&
                lies_on(surface, samples, tolerance);
    }
    return found ? kt_surface_anchor(&surface, view(samples)) : around(KT_SURFACE_FREEFORM, gp_Ax3(), 0);
}

Bnd_Box bounds_of(const TopoDS_Shape &shape) {
    Bnd_Box box;
    BRepBndLib::Add(shape, box, false);
    return box;
}

bool add_face(Triangles &all, const TopoDS_Face &face, uint32_t body, double size, bool lenient,
              kt_error *error) {
    TopLoc_Location place;
    const Handle(Poly_Triangulation) patch = BRep_Tool::Triangulation(face, place);
    if (patch.IsNull() || patch->NbTriangles() == 0) {
        const Bnd_Box box = bounds_of(face);
        if (lenient || box.IsVoid() || box.SquareExtent() < pow(LEAST_FACE * size, 2)) {
            return true;
        }
        const gp_XYZ middle = (box.CornerMin().XYZ() + box.CornerMax().XYZ()) / 2;
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "face %zu, near (%.6g, %.6g, %.6g), cannot be meshed; repair it in its CAD system",
                       all.faces.size() + 1, middle.X(), middle.Y(), middle.Z());
    }
    const auto count = static_cast<uint32_t>(patch->NbTriangles());
    if (all.triangles.size() + count > KT_MAX_TRIANGLES) {
        return KT_FAIL(error, KT_ERROR_INPUT, "too many triangles; ask for a coarser mesh");
    }
    all.faces.push_back({recognise(face, *patch, ON_SURFACE * size),
                         static_cast<uint32_t>(all.triangles.size()), count, body});
    const size_t first = all.vertices.size();
    for (int i = 1; i <= patch->NbNodes(); i++) {
        all.vertices.push_back(katachi::to_vec3(patch->Node(i).Transformed(place).XYZ()));
    }
    const bool turned = (face.Orientation() == TopAbs_REVERSED) != place.Transformation().IsNegative();
    for (int i = 1; i <= patch->NbTriangles(); i++) {
        const auto corner = [&](int k) {
            return static_cast<uint32_t>(first + static_cast<size_t>(patch->Triangle(i).Value(k)) - 1);
        };
        all.triangles.push_back({{corner(1), corner(turned ? 3 : 2), corner(turned ? 2 : 3)}});
    }
    return true;
}

bool add_body(Triangles &all, const TopoDS_Shape &shared, uint32_t body, kt_fineness fineness,
              kt_error *error) {
    // The kernel keeps triangles in the shape, and would not make coarser ones later.
    const TopoDS_Shape shape = BRepBuilderAPI_Copy(shared, false).Shape();
    const Bnd_Box box = bounds_of(shape);
    if (box.IsVoid()) {
        return true;
    }
    if (box.IsOpen()) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "body %u has a face without a boundary; repair it in its CAD system", body + 1);
    }
    const double size = sqrt(box.SquareExtent());
    IMeshTools_Parameters wanted;
    const double share = exp2(-fineness.halvings);
    wanted.Deflection = share * (fineness.chord > 0 ? fineness.chord : KT_DEFAULT_MESH_CHORD * size);
    // The kernel halves the angle.
    wanted.Angle = 2 * sqrt(share) * (fineness.angle > 0 ? fineness.angle : KT_DEFAULT_MESH_ANGLE);
    wanted.AngleInterior = std::max(wanted.Angle, std::min(INNER_ANGLES * wanted.Angle, MOST_INNER_ANGLE));
    wanted.MinSize = std::min(wanted.Deflection / 10, LEAST_FACE * size / 10);
    const BRepMesh_IncrementalMesh mesher(shape, wanted);
    for (TopExp_Explorer faces(shape, TopAbs_FACE); faces.More(); faces.Next()) {
        if (!add_face(all, TopoDS::Face(faces.Current()), body, size, fineness.lenient, error)) {
            return false;
        }
    }
    return true;
}

template <typename Item> Item *copy_for_c(const std::vector<Item> &items) {
    Item *copy = KT_NEW(Item, items.size());
    if (!copy) {
        throw std::bad_alloc();
    }
    std::copy(items.begin(), items.end(), copy);
    return copy;
}

bool tessellate(kt_tessellation *result, const TopoDS_Shape &shape, kt_fineness fineness, kt_error *error) {
    Triangles all;
    for (TopExp_Explorer solids(shape, TopAbs_SOLID); solids.More(); solids.Next()) {
        if (!add_body(all, solids.Current(), result->solid_count++, fineness, error)) {
            return false;
        }
    }
    TopoDS_Compound loose;
    BRep_Builder().MakeCompound(loose);
    for (TopExp_Explorer faces(shape, TopAbs_FACE, TopAbs_SOLID); faces.More(); faces.Next()) {
        BRep_Builder().Add(loose, faces.Current());
    }
    fineness.lenient = false;
    if (!add_body(all, loose, result->solid_count, fineness, error)) {
        return false;
    }
    result->mesh.vertices = copy_for_c(all.vertices);
    result->mesh.triangles = copy_for_c(all.triangles);
    result->faces = copy_for_c(all.faces);
    result->mesh.vertex_count = static_cast<uint32_t>(all.vertices.size());
    result->mesh.triangle_count = static_cast<uint32_t>(all.triangles.size());
    result->face_count = static_cast<uint32_t>(all.faces.size());
    return true;
}

} // namespace

bool kt_shape_tessellate(kt_tessellation *tessellation, const kt_shape *shape, kt_fineness fineness,
                         kt_error *error) {
    *tessellation = {};
    const bool done = katachi::guarded(
        error, "meshing a shape", [&] { return tessellate(tessellation, shape->shape, fineness, error); });
    if (!done) {
        kt_tessellation_free(tessellation);
    }
    return done;
}

void kt_tessellation_free(kt_tessellation *tessellation) {
    kt_mesh_free(&tessellation->mesh);
    free(tessellation->faces);
    *tessellation = {};
}
