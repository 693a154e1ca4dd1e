/* Every statement and kind of expression. */
$fn = 6; s = "a\"b\n"; v = [1, 2e-1, -.5]; m = [[1, 0, 0, 2], [0, 1, 0, 0], [0, 0, 1, 0]];
function total(l, i = 0) = i >= len(l) ? 0 : l[i] + total(l, i + 1);
module twice(d = 1) { children(); translate([d, 0, 0]) children(0); echo($children); }
w = [for (i = [0 : 2 : 4], j = v) if (i % 2 == 0 && !(j < 0) || false) let (k = i ^ 2) k else each [1]];
assert(total(v) != undef, str("no", asin(1), acos(0), atan(1)));
for (i = [1 : 2]) twice(d = v.x * norm(v)) rotate(a = 30 * i, v = [0, 0, 1]) cube(max(v) + v * v, center = true);
intersection_for (a = [0, 45]) rotate([a, 0, 0]) #cube(concat([1], [2, 3]));
if (is_num(PI)) let (r = sqrt(abs(sin(30) - cos(60)) + pow(2, 3))) multmatrix(m * 1) sphere(r); else *cube(1);
%cube(cross(v, [0, 0, 1]) * [[1, 0, 0], [0, 1, 0], [0, 0, 1]]); // left out
