// A flanged housing with every edge rounded, cut open to show its wall.
//   katachi field examples/housing.scad -o housing.stl
wall = 3;

module flange() difference() {
    translate([0, 0, 3]) cube([64, 64, 6], center = true);
    for (turn = [45 : 90 : 315]) rotate(turn) translate([34, 0, -1]) cylinder(d = 7, h = 8);
}

module dome() {
    cylinder(r = 18, h = 22);
    translate([0, 0, 22]) sphere(r = 18);
    translate([0, 0, 20]) rotate([0, 90, 0]) cylinder(r = 7, h = 30);
}

difference() {
    fillet(convex = 1, concave = 3) { flange(); dome(); }
    offset3d(r = -wall) dome();
    translate([0, -40, 8]) cube(40);
}
