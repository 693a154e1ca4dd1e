// What the C++ files of common/cad share. Outside this folder, only test support includes it.
#ifndef KATACHI_CAD_KERNEL_HPP
#define KATACHI_CAD_KERNEL_HPP

#include <Standard_Failure.hxx>
#include <TopoDS_Shape.hxx>
#include <gp_XYZ.hxx>

#include <exception>
#include <new>

#include "common/cad/shape.h"
#include "common/geometry/vec3.h"

struct kt_shape {
    TopoDS_Shape shape;
};

namespace katachi {

// Takes the kernel's printers away; they write to standard output.
void silence_kernel();

// Registers the STEP translator and sets its units and schema. Call before making a reader or writer.
void prepare_step();

// Runs `work`, which returns false after filling `error`, and turns any exception into an error.
// `doing` completes "the CAD kernel failed while ...". Every function with C linkage goes through here.
template <typename Work> bool guarded(kt_error *error, const char *doing, Work &&work) noexcept {
    try {
        silence_kernel();
        return work();
    } catch (const Standard_Failure &failure) {
        return KT_FAIL(error, KT_ERROR_INTERNAL, "the CAD kernel failed while %s: %s %s", doing,
                       failure.DynamicType()->Name(), failure.GetMessageString());
    } catch (const std::bad_alloc &) {
        return KT_FAIL_MEMORY(error);
    } catch (const std::exception &failure) {
        return KT_FAIL(error, KT_ERROR_INTERNAL, "the CAD kernel failed while %s: %s", doing, failure.what());
    } catch (...) {
        return KT_FAIL(error, KT_ERROR_INTERNAL, "the CAD kernel failed while %s", doing);
    }
}

inline gp_XYZ to_xyz(kt_vec3 vector) {
    return {vector.x, vector.y, vector.z};
}

inline kt_vec3 to_vec3(const gp_XYZ &xyz) {
    return {xyz.X(), xyz.Y(), xyz.Z()};
}

} // namespace katachi

#endif
