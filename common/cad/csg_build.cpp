#include "common/cad/csg_build.h"

#include <BOPAlgo_BOP.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_MakePolygon.hxx>
#include <BRepBuilderAPI_MakeSolid.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepCheck_Analyzer.hxx>
#include <BRepLib.hxx>
#include <BRepPrimAPI_MakeBox.hxx>
#include <BRepPrimAPI_MakeCone.hxx>
#include <BRepPrimAPI_MakeCylinder.hxx>
#include <BRepPrimAPI_MakePrism.hxx>
#include <BRepPrimAPI_MakeSphere.hxx>
#include <BRepPrimAPI_MakeTorus.hxx>
#include <ShapeUpgrade_UnifySameDomain.hxx>
#include <TopoDS.hxx>

#include "common/cad/isolated.hpp"
#include "common/cad/kernel.hpp"

namespace {

// Merging takes milliseconds for each primitive, unless it has fallen into an endless loop.
constexpr double MERGING_SECONDS = 1;
constexpr double MERGING_SECONDS_PER_NODE = 0.02;

gp_Pnt placed(const kt_csg_node &node, kt_vec3 point) {
    return katachi::to_xyz(kt_transform_point(&node.frame, point));
}

gp_Vec turned(const kt_csg_node &node, kt_vec3 direction) {
    return katachi::to_xyz(kt_transform_direction(&node.frame, direction));
}

gp_Pnt corner(const kt_csg &tree, const kt_csg_node &node, uint32_t index) {
    const kt_vec2 point = tree.corners.items[node.first_corner + index % node.corner_count];
    return placed(node, {point.x, point.y, 0});
}

TopoDS_Face base_of(const kt_csg &tree, const kt_csg_node &node) {
    BRepBuilderAPI_MakePolygon outline;
    for (uint32_t i = 0; i < node.corner_count; i++) {
        outline.Add(corner(tree, node, i));
    }
    outline.Close();
    return BRepBuilderAPI_MakeFace(outline.Wire(), true);
}

TopoDS_Shape pyramid(const kt_csg &tree, const kt_csg_node &node) {
    BRepBuilderAPI_Sewing sewing;
    sewing.Add(base_of(tree, node));
    for (uint32_t i = 0; i < node.corner_count; i++) {
        BRepBuilderAPI_MakePolygon side(corner(tree, node, i), corner(tree, node, i + 1),
                                        placed(node, node.apex), true);
        sewing.Add(BRepBuilderAPI_MakeFace(side.Wire(), true));
    }
    sewing.Perform();
    TopoDS_Solid solid = BRepBuilderAPI_MakeSolid(TopoDS::Shell(sewing.SewedShape()));
    BRepLib::OrientClosedSolid(solid);
    return solid;
}

TopoDS_Shape primitive(const kt_csg &tree, const kt_csg_node &node) {
    const gp_Ax2 axes(placed(node, {0, 0, 0}), turned(node, {0, 0, 1}), turned(node, {1, 0, 0}));
    switch (node.kind) {
    case KT_CSG_BOX:
        return BRepPrimAPI_MakeBox(axes, node.size.x, node.size.y, node.size.z).Shape();
    case KT_CSG_PRISM:
        return BRepPrimAPI_MakePrism(base_of(tree, node), turned(node, {0, 0, node.height})).Shape();
    case KT_CSG_PYRAMID:
        return pyramid(tree, node);
    case KT_CSG_CONE:
        return node.radius == node.top_radius
                   ? BRepPrimAPI_MakeCylinder(axes, node.radius, node.height).Shape()
                   : BRepPrimAPI_MakeCone(axes, node.radius, node.top_radius, node.height).Shape();
    case KT_CSG_SPHERE:
        return BRepPrimAPI_MakeSphere(axes, node.radius).Shape();
    default:
        if (node.major_radius > node.radius) {
            return BRepPrimAPI_MakeTorus(axes, node.major_radius, node.radius).Shape();
        }
        const double to_axis = std::acos(-node.major_radius / node.radius);
        return BRepPrimAPI_MakeTorus(axes, node.major_radius, node.radius, -to_axis, to_axis).Shape();
    }
}

TopoDS_Shape with_faces_merged(const TopoDS_Shape &shape) {
    ShapeUpgrade_UnifySameDomain merging(shape);
    merging.Build();
    return BRepCheck_Analyzer(merging.Shape()).IsValid() ? merging.Shape() : TopoDS_Shape();
}

TopoDS_Shape combined(BOPAlgo_Operation operation, const TopoDS_Shape &first, const TopoDS_Shape &tool,
                      double fuzz) {
    BOPAlgo_BOP boolean;
    boolean.SetOperation(operation);
    boolean.AddArgument(first);
    boolean.AddTool(tool);
    boolean.SetFuzzyValue(fuzz);
    boolean.SetToFillHistory(false);
    boolean.Perform();
    if (boolean.HasErrors()) {
        throw Standard_Failure("a boolean has no result");
    }
    return boolean.Shape();
}

TopoDS_Shape build(const kt_csg &tree, uint32_t index, double fuzz) {
    const kt_csg_node &node = tree.nodes.items[index];
    if (!kt_csg_is_boolean(node.kind)) {
        return primitive(tree, node);
    }
    const BOPAlgo_Operation operation = node.kind == KT_CSG_UNION        ? BOPAlgo_FUSE
                                        : node.kind == KT_CSG_DIFFERENCE ? BOPAlgo_CUT
                                                                         : BOPAlgo_COMMON;
    TopoDS_Shape shape = build(tree, node.first_child, fuzz);
    // One tool at a time: tools that touch each other defeat the kernel more often than they save time.
    for (uint32_t child = tree.nodes.items[node.first_child].next_sibling; child != KT_NONE;
         child = tree.nodes.items[child].next_sibling) {
        shape = combined(operation, shape, build(tree, child, fuzz), fuzz);
    }
    return shape;
}

} // namespace

bool kt_shape_from_csg(kt_shape **shape, const kt_csg *tree, double fuzz, double seconds, kt_error *error) {
    *shape = nullptr;
    return katachi::guarded(error, "combining solids", [&] {
        const TopoDS_Shape whole = katachi::isolated([&] { return build(*tree, tree->root, fuzz); }, seconds);
        if (whole.IsNull()) {
            return KT_FAIL(error, KT_ERROR_INPUT, "the CAD kernel could not combine these solids");
        }
        const TopoDS_Shape merged = katachi::isolated(
            [&] { return with_faces_merged(whole); },
            MERGING_SECONDS + MERGING_SECONDS_PER_NODE * static_cast<double>(tree->nodes.count));
        *shape = new kt_shape{merged.IsNull() ? whole : merged};
        return true;
    });
}
