#include <BRepCheck_Analyzer.hxx>
#include <BRepGProp.hxx>
#include <BRep_Builder.hxx>
#include <GProp_GProps.hxx>
#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Compound.hxx>

#include "common/cad/kernel.hpp"

// Without a target, the kernel integrates a face with a long spline edge to only two or three digits.
static const double RELATIVE_ERROR = 1e-5;

void katachi::silence_kernel() {
    Message::DefaultMessenger()->ChangePrinters().Clear();
}

void kt_shape_free(kt_shape **shape) {
    delete *shape;
    *shape = nullptr;
}

bool kt_shape_keep_shells(kt_shape *shape, kt_error *error) {
    return katachi::guarded(error, "taking a shape apart", [&] {
        TopoDS_Compound all;
        BRep_Builder().MakeCompound(all);
        for (TopExp_Explorer shells(shape->shape, TopAbs_SHELL); shells.More(); shells.Next()) {
            BRep_Builder().Add(all, shells.Current());
        }
        shape->shape = all;
        return true;
    });
}

static uint32_t count_of(const TopoDS_Shape &shape, TopAbs_ShapeEnum kind) {
    TopTools_IndexedMapOfShape members;
    TopExp::MapShapes(shape, kind, members);
    return static_cast<uint32_t>(members.Extent());
}

bool kt_shape_measure(kt_shape_facts *facts, const kt_shape *shape, kt_error *error) {
    *facts = {};
    return katachi::guarded(error, "measuring a shape", [&] {
        facts->valid = BRepCheck_Analyzer(shape->shape).IsValid();
        facts->solid_count = count_of(shape->shape, TopAbs_SOLID);
        facts->shell_count = count_of(shape->shape, TopAbs_SHELL);
        facts->face_count = count_of(shape->shape, TopAbs_FACE);
        facts->edge_count = count_of(shape->shape, TopAbs_EDGE);
        for (TopExp_Explorer solids(shape->shape, TopAbs_SOLID); solids.More(); solids.Next()) {
            GProp_GProps volume;
            BRepGProp::VolumeProperties(solids.Current(), volume, RELATIVE_ERROR);
            facts->volume += volume.Mass();
        }
        GProp_GProps area;
        BRepGProp::SurfaceProperties(shape->shape, area, RELATIVE_ERROR);
        facts->area = area.Mass();
        return true;
    });
}
