difference() {
    union() { cylinder(h = 4, r1 = 2, d2 = 1, center = true); sphere(d = 3, $fn = 5); cylinder(2, 1, 1, $fn = 4); }
    mirror([1, 0, 0]) scale([1, 2, 3]) import("part.stl");
    polyhedron(points = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]], faces = [[0, 1, 2], [0, 3, 1], [1, 3, 2], [0, 2, 3]]);
}
linear_extrude(height = 3, twist = 20, scale = [1, 0.5]) polygon([[0, 0], [4, 0], [0, 3]], paths = [[0, 1, 2]]);
color("red") rotate_extrude(angle = 90) translate([3, 0]) intersection() { circle(r = 1); square([1, 2]); }
group() fillet(convex = 1, concave = 2) shell(t = -1) offset3d(r = [1, 2, 3]) pseudo_hull(r = 9) complement() cube(1);
