// read_mesh FILE: CGAL reads a mesh, repairing and orienting it if need be, as `katachi info` does.
#include <CGAL/Polygon_mesh_processing/IO/polygon_mesh_io.h>
#include <CGAL/Simple_cartesian.h>
#include <CGAL/Surface_mesh.h>

#include <iostream>

int main(int count, char **arguments) {
    CGAL::Surface_mesh<CGAL::Simple_cartesian<double>::Point_3> mesh;
    if (count != 2 || !CGAL::Polygon_mesh_processing::IO::read_polygon_mesh(arguments[1], mesh)) {
        std::cerr << "usage: read_mesh FILE.{stl,ply,obj,off}\n";
        return 2;
    }
    std::cout << mesh.number_of_faces() << " triangles, " << (CGAL::is_closed(mesh) ? "closed\n" : "open\n");
    return 0;
}
