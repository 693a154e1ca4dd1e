// The parts that the tests use, all with sizes that give results in closed form.
'use strict';

// A 40 x 30 x 10 block with a bore through it, in third-angle views.
function blockDrawing(boreDiameter, hiddenDiameter = boreDiameter) {
  const line = (x1, y1, x2, y2, type = 'CONTINUOUS') => [0, 'LINE', 8, 0, 6, type, 10, x1, 20, y1, 11, x2, 21, y2];
  const box = (x, y, width, height) => [line(x, y, x + width, y), line(x + width, y, x + width, y + height),
    line(x + width, y + height, x, y + height), line(x, y + height, x, y)];
  const bore = (x) => [-1, 1].map((side) => line(x + side * hiddenDiameter / 2, 0, x + side * hiddenDiameter / 2, 10, 'HIDDEN'));
  return [0, 'SECTION', 2, 'ENTITIES', box(0, 0, 40, 10), bore(12), box(0, 25, 40, 30),
    [0, 'CIRCLE', 8, 0, 10, 12, 20, 35, 40, boreDiameter / 2], box(55, 0, 30, 10), bore(65), 0, 'ENDSEC', 0, 'EOF', ''].flat(3).join('\n');
}

// A 20 x 12 x 4 slab with a boss, and a square hole of that side.
const slab = (hole, more = '') =>
  `difference() { union() { cube([20, 12, 4]); translate([2, 2, 0]) cube([4, 4, 7]); } translate([12, 4, -1]) cube([${hole}, ${hole}, 6]); ${more} }`;

function makeParts(rig) {
  rig.write('block.dxf', blockDrawing(8));
  rig.write('wrong.dxf', blockDrawing(8, 11));
  rig.write('old.scad', slab(3));
  rig.write('new.scad', slab(4, 'translate([8, 8, 2]) cube([2, 2, 3]);'));
  rig.write('pair.scad', '// import("not this.stl")\nimport("parts/cube.off"); translate([13, 0, 0]) cube(10);');
  rig.write('far.scad', 'translate([10.5, 2, 2]) cube(6);');
  rig.write('cube.off', 'OFF\n8 6 0\n0 0 0\n10 0 0\n10 10 0\n0 10 0\n0 0 10\n10 0 10\n10 10 10\n0 10 10\n' +
    '4 0 3 2 1\n4 4 5 6 7\n4 0 1 5 4\n4 1 2 6 5\n4 2 3 7 6\n4 3 0 4 7\n');
  rig.write('broken.stl', 'solid broken\nfacet normal 0 0 1\nouter loop\nvertex 0 0\n');
  rig.shell(`make-scan plate.ktr --part plate --sides 48 && make-scan scan.stl --part plate --triangles 12000 --noise 0.01 &&
    make-scan plain.xyz --part plate --triangles 12000 --noise 0.01 &&
    awk '{ print $1 * 1.004, $2, $3 }' plain.xyz > '<img src=x>長い.xyz' &&
    katachi field old.scad --cell 0.5 -o old.stl && katachi field new.scad --cell 0.5 -o new.stl`);
}

module.exports = { makeParts };
