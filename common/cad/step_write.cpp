#include <APIHeaderSection_MakeHeader.hxx>
#include <Interface_Static.hxx>
#include <STEPControl_Controller.hxx>
#include <STEPControl_Writer.hxx>
#include <ShapeAnalysis_ShapeTolerance.hxx>
#include <StepBasic_Product.hxx>
#include <StepData_StepModel.hxx>
#include <TCollection_HAsciiString.hxx>

#include <algorithm>
#include <string>

#include "common/cad/kernel.hpp"

void katachi::prepare_step() {
    STEPControl_Controller::Init();
    Interface_Static::SetCVal("xstep.cascade.unit", "MM");
    Interface_Static::SetCVal("write.step.unit", "MM");
    Interface_Static::SetCVal("write.step.schema", "AP214IS");
}

// STEP strings are ASCII, and give a meaning to quotes and backslashes.
static Handle(TCollection_HAsciiString) step_text(const char *text) {
    std::string plain = text;
    for (char &letter : plain) {
        if (letter < ' ' || letter > '~' || letter == '\'' || letter == '\\') {
            letter = '_';
        }
    }
    return new TCollection_HAsciiString(plain.c_str());
}

static std::string stem_of(const std::string &path) {
    const std::string name = path.substr(path.rfind('/') + 1);
    return name.substr(0, name.rfind('.'));
}

// The kernel's own names count the translations made by this process, and its header has the time.
static void name_model(const Handle(StepData_StepModel) & model, const char *name) {
    APIHeaderSection_MakeHeader header(model);
    header.SetName(step_text(name));
    header.SetTimeStamp(step_text("2000-01-01T00:00:00"));
    header.SetOriginatingSystem(step_text("Katachi"));
    header.SetDescriptionValue(1, step_text(name));
    header.SetAuthorValue(1, step_text(""));
    header.SetOrganizationValue(1, step_text(""));
    for (int i = 1; i <= model->NbEntities(); i++) {
        const auto product = Handle(StepBasic_Product)::DownCast(model->Value(i));
        if (!product.IsNull()) {
            product->SetId(step_text(name));
            product->SetName(step_text(name));
        }
    }
}

// The file states one uncertainty. A reader also compares it with angles, and loses poles if it nears a turn.
static void state_uncertainty(const TopoDS_Shape &shape) {
    constexpr int AS_GIVEN = 2;
    constexpr int AVERAGE = 0;
    Interface_Static::SetIVal("write.precision.mode", AS_GIVEN);
    Interface_Static::SetRVal("write.precision.val",
                              std::min(ShapeAnalysis_ShapeTolerance().Tolerance(shape, AVERAGE), 1.0));
}

bool kt_shape_write_step(const kt_shape *shape, const char *path, const char *source, kt_error *error) {
    return katachi::guarded(error, "writing STEP", [&] {
        katachi::prepare_step();
        state_uncertainty(shape->shape);
        STEPControl_Writer writer;
        if (writer.Transfer(shape->shape, STEPControl_AsIs) != IFSelect_RetDone) {
            return KT_FAIL(error, KT_ERROR_INTERNAL, "%s: the shape cannot be expressed in STEP", path);
        }
        name_model(writer.Model(), stem_of(source).c_str());
        if (writer.Write(path) != IFSelect_RetDone) {
            return KT_FAIL(error, KT_ERROR_RESOURCE, "%s: cannot be written; check the folder and the disk",
                           path);
        }
        return true;
    });
}
