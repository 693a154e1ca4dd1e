// ransac SCAN.stl LABELS NOISE: CGAL's Efficient RANSAC, doing the job of `katachi segment --labels`.
// It is told the noise, as a share of the mean edge, which Katachi has to find for itself.
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/IO/STL.h>
#include <CGAL/Shape_detection/Efficient_RANSAC.h>

#include <array>
#include <fstream>
#include <iostream>
#include <tuple>
#include <vector>

namespace detection = CGAL::Shape_detection;
using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Sample = std::tuple<Kernel::Point_3, Kernel::Vector_3, size_t>; // detection reorders them
using Traits = detection::Efficient_RANSAC_traits<Kernel, std::vector<Sample>,
                                                  CGAL::Nth_of_tuple_property_map<0, Sample>,
                                                  CGAL::Nth_of_tuple_property_map<1, Sample>>;
using Triangle = std::array<size_t, 3>;

static std::vector<Sample> samples_of(const std::vector<Kernel::Point_3> &points,
                                      const std::vector<Triangle> &triangles) {
    std::vector<Kernel::Vector_3> normals(points.size(), CGAL::NULL_VECTOR);
    for (const auto &[a, b, c] : triangles) {
        const Kernel::Vector_3 cross = CGAL::cross_product(points[b] - points[a], points[c] - points[a]);
        for (const size_t corner : {a, b, c}) {
            normals[corner] += cross;
        }
    }
    std::vector<Sample> samples;
    samples.reserve(points.size());
    for (size_t v = 0; v < points.size(); v++) {
        samples.emplace_back(points[v], normals[v] / std::max(1e-300, std::sqrt(normals[v].squared_length())),
                             v);
    }
    return samples;
}

static std::vector<int> detect(std::vector<Sample> samples, double edge, double noise) {
    CGAL::get_default_random() = CGAL::Random(1);
    detection::Efficient_RANSAC<Traits> ransac;
    ransac.set_input(samples);
    ransac.add_shape_factory<detection::Plane<Traits>>();
    ransac.add_shape_factory<detection::Sphere<Traits>>();
    ransac.add_shape_factory<detection::Cylinder<Traits>>();
    ransac.add_shape_factory<detection::Cone<Traits>>();
    ransac.add_shape_factory<detection::Torus<Traits>>();
    detection::Efficient_RANSAC<Traits>::Parameters parameters;
    parameters.probability = 0.01;
    parameters.min_points = 50; // small holes count, as they do for Katachi
    parameters.epsilon = 3 * noise * edge;
    parameters.cluster_epsilon = 2 * edge;
    parameters.normal_threshold = 0.97;
    ransac.detect(parameters);

    std::vector<int> labels(samples.size(), -1);
    int number = 0;
    for (const auto &shape : ransac.shapes()) {
        for (const size_t sample : shape->indices_of_assigned_points()) {
            labels[std::get<2>(samples[sample])] = number;
        }
        number++;
    }
    return labels;
}

int main(int count, char **arguments) {
    std::vector<Kernel::Point_3> points;
    std::vector<Triangle> triangles;
    if (count != 4 || !CGAL::IO::read_STL(arguments[1], points, triangles)) {
        std::cerr << "usage: ransac SCAN.stl LABELS NOISE\n";
        return 2;
    }
    double edges = 0;
    for (const auto &[a, b, c] : triangles) {
        for (const auto &[from, to] : {std::pair(a, b), std::pair(b, c), std::pair(c, a)}) {
            edges += std::sqrt(CGAL::squared_distance(points[from], points[to]));
        }
    }
    const std::vector<int> labels =
        detect(samples_of(points, triangles), edges / 3 / static_cast<double>(triangles.size()),
               std::stod(arguments[3]));
    std::ofstream file(arguments[2]);
    for (const auto &[a, b, c] : triangles) {
        file << (labels[b] == labels[c] ? labels[b] : labels[a]) << '\n'; // by a majority of corners
    }
    return file.flush() ? 0 : 2;
}
