// On some input the kernel's booleans crash, or never return. Run apart, that costs one attempt and no more.
#ifndef KATACHI_CAD_ISOLATED_HPP
#define KATACHI_CAD_ISOLATED_HPP

#include <TopoDS_Shape.hxx>

#include <functional>

namespace katachi {

// What `work` gives in a forked process; a null shape if it throws, crashes, or computes for more than
// `seconds`. Throws std::system_error if no process can be made.
TopoDS_Shape isolated(const std::function<TopoDS_Shape()> &work, double seconds);

} // namespace katachi

#endif
