// The kernel's reader passes over whatever it cannot translate, so its work is audited on both sides: the
// entities that shapes are made of must have loaded, and each body and face must have come out.
#include "common/cad/step_read.h"

#include <Interface_Check.hxx>
#include <Interface_EntityIterator.hxx>
#include <Interface_Graph.hxx>
#include <STEPConstruct_ExternRefs.hxx>
#include <STEPControl_Reader.hxx>
#include <StepData_StepModel.hxx>
#include <TopExp_Explorer.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include <cstring>
#include <sstream>
#include <string>
#include <vector>

#include "common/cad/kernel.hpp"
#include "common/cad/step_syntax.h"

namespace {

using Entity = Handle(Standard_Transient);

class Audit {
  public:
    Audit(STEPControl_Reader &reader, kt_bytes text, kt_error *failure)
        : session(reader.WS()), model(reader.StepModel()), file(text), error(failure) {}

    bool self_contained() const;
    bool loaded() const;
    bool translated() const;

  private:
    Handle(XSControl_WorkSession) session;
    Handle(StepData_StepModel) model;
    kt_bytes file;
    kt_error *error;

    std::vector<Entity> of_kinds(std::initializer_list<const char *> kinds) const;
    std::vector<Entity> with_parts(std::vector<Entity> entities) const;
    bool has_shape(const Entity &entity) const;
    bool refuse(const Entity &entity, const std::string &cause) const;
};

std::vector<Entity> Audit::of_kinds(std::initializer_list<const char *> kinds) const {
    std::vector<Entity> found;
    for (int number = 1; number <= model->NbEntities(); number++) {
        for (const char *kind : kinds) {
            if (model->Value(number)->IsKind(kind)) {
                found.push_back(model->Value(number));
            }
        }
    }
    return found;
}

// Adds all that they refer to, directly or not.
std::vector<Entity> Audit::with_parts(std::vector<Entity> entities) const {
    const Interface_Graph &graph = session->Graph();
    std::vector<bool> seen(static_cast<size_t>(model->NbEntities()) + 1);
    for (size_t i = 0; i < entities.size(); i++) {
        for (Interface_EntityIterator parts = graph.Shareds(entities[i]); parts.More(); parts.Next()) {
            const auto number = static_cast<size_t>(model->Number(parts.Value()));
            if (number > 0 && !seen[number]) {
                seen[number] = true;
                entities.push_back(parts.Value());
            }
        }
    }
    return entities;
}

bool Audit::refuse(const Entity &entity, const std::string &cause) const {
    const int label = model->IdentLabel(entity);
    return KT_FAIL(error, KT_ERROR_INPUT,
                   "line %zu: #%d %s; repair the model in its CAD system and export it again",
                   kt_step_line_of(file, label), label, cause.c_str());
}

bool Audit::self_contained() const {
    STEPConstruct_ExternRefs references(session);
    references.LoadExternRefs();
    for (int i = 1; i <= references.NbExternRefs(); i++) {
        const char *other = references.FileName(i);
        const char *extension = kt_path_extension(other ? other : "");
        if (strcasecmp(extension, "stp") == 0 || strcasecmp(extension, "step") == 0) {
            return KT_FAIL(error, KT_ERROR_INPUT,
                           "the assembly keeps a part in another file, %s; export it as a single file",
                           other);
        }
    }
    return true;
}

// A missing name does not matter, and ordinary files have some.
bool Audit::loaded() const {
    for (const Entity &entity :
         with_parts(of_kinds({"StepShape_ManifoldSolidBrep", "StepShape_ShellBasedSurfaceModel",
                              "StepRepr_ItemDefinedTransformation"}))) {
        // Outside geometry, the kernel also finds fault with sound entities.
        const bool geometry = entity->IsKind("StepRepr_RepresentationItem");
        const Handle(Interface_Check) &check = model->Check(model->Number(entity), true);
        for (int i = 1; geometry && i <= check->NbFails(); i++) {
            const char *cause = check->CFail(i);
            if (!std::strstr(cause, "not a quoted String")) {
                return refuse(entity, std::string("is damaged: ") + cause);
            }
        }
    }
    return true;
}

bool Audit::has_shape(const Entity &entity) const {
    return !TransferBRep::ShapeResult(session->TransferReader()->TransientProcess(), entity).IsNull();
}

bool Audit::translated() const {
    std::vector<Entity> bodies = of_kinds({"StepShape_ManifoldSolidBrep"});
    for (const Entity &solid : bodies) {
        if (!has_shape(solid)) {
            return refuse(solid, "is a solid that cannot be built, or belongs to no product");
        }
    }
    for (const Entity &sheet : of_kinds({"StepShape_ShellBasedSurfaceModel"})) {
        if (has_shape(sheet)) {
            bodies.push_back(sheet);
        }
    }
    for (const Entity &part : with_parts(bodies)) {
        if (part->IsKind("StepShape_FaceSurface") && !has_shape(part)) {
            return refuse(part, "is a face that cannot be built");
        }
    }
    return true;
}

bool translate(kt_shape **shape, kt_bytes file, kt_error *error) {
    kt_bytes exchange;
    if (!kt_step_check_syntax(&exchange, file, error)) {
        return false;
    }
    katachi::prepare_step();
    STEPControl_Reader reader;
    std::istringstream stream(std::string(exchange.data, exchange.size) + "\n");
    if (reader.ReadStream("part", stream) != IFSelect_RetDone) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "its HEADER and DATA sections are not as STEP has them; export it again");
    }
    const Audit audit(reader, file, error);
    if (!audit.loaded() || !audit.self_contained()) {
        return false;
    }
    reader.TransferRoots();
    if (!audit.translated()) {
        return false;
    }
    const TopoDS_Shape whole = reader.OneShape();
    if (whole.IsNull() || !TopExp_Explorer(whole, TopAbs_FACE).More()) {
        return KT_FAIL(
            error, KT_ERROR_INPUT,
            "it holds no solid or face (curves and tessellated shapes are not read); export the part "
            "as a solid, or as a mesh");
    }
    *shape = new kt_shape{whole};
    return true;
}

} // namespace

bool kt_shape_read_step(kt_shape **shape, const char *path, const char *name, kt_error *error) {
    *shape = nullptr;
    kt_input input = {};
    const bool done = kt_input_open(&input, path, error) && katachi::guarded(error, "reading STEP", [&] {
                          return translate(shape, input.bytes, error);
                      });
    kt_input_close(&input);
    if (!done) {
        // The kernel throws at nonsense that it is given; trying again would not help.
        error->code = error->code == KT_ERROR_INTERNAL ? KT_ERROR_INPUT : error->code;
        kt_error_prefix(error, "%s", name ? name : path);
    }
    return done;
}
