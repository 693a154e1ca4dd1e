#!/usr/bin/env bash
# The whole `katachi offset` and `katachi field` processes, beside OpenVDB's level set and OpenSCAD's Minkowski
# sum, and at half the cell. The peers are slow, and run once.
source tests/bench/tools.sh

printed_volume() { awk '$1 == "volume" { print $2 }' "$work/output"; }

# halving LABEL CELL ARGUMENT...: what half that cell costs.
halving() {
    local coarse fine
    coarse=$(timed "$build/bin/katachi" "${@:3}" -o "$work/field.stl" --cell "$2")
    fine=$(timed "$build/bin/katachi" "${@:3}" -o "$work/field.stl" --cell "$(calculate "$2 / 2")")
    figure "$1: seconds at a cell of $2" "${coarse% *}"
    figure "$1: time at half the cell" "${fine% *} / ${coarse% *}" '<= 5'
    figure "$1: memory at half the cell" "${fine#* } / ${coarse#* }" '<= 5'
}

radius=3 cell=0.3
mesh=$(scan quarter.stl --part bracket --triangles 250000 --noise 0 --posed)
katachi convert "$mesh" -o "$work/quarter.off" >/dev/null
ours=$(timed "$build/bin/katachi" offset "$mesh" $radius -o "$work/field.stl" --cell $cell)
volume=$(printed_volume)
theirs=$(KATACHI_RUNS=1 timed /usr/bin/python3 tests/bench/peers/offset.py "$work/quarter.off" $radius $cell)
read -r their_seconds their_volume <"$work/output"
figure "scan: thousand triangles" "$(wc -l <"$mesh.faces") / 1000"
figure "Katachi: seconds" "${ours% *}"
figure "OpenVDB: seconds, without its files" "$their_seconds"
figure "Katachi: megabytes" "${ours#* } / 1e6"
figure "OpenVDB: megabytes, with Python" "${theirs#* } / 1e6"
figure "percent between their volumes" "100 * sqrt(($volume / $their_volume - 1)^2)" '< 0.3'
figure "times faster than OpenVDB" "$their_seconds / ${ours% *}" '>= 2'

# OpenSCAD gets 24 sides to a circle. The true volume is Steiner's for the block, less each narrowed bore and
# the two rings that round its mouths.
block='difference() { cube([40, 30, 20]); for (x = [10, 30]) translate([x, 15, -1]) cylinder(h = 22, r = 5); }'
bore='pi * 3^2 * 20 + 2 * (pi * 5^2 * 2 - 2 * pi * (5 - 4 * 2 / (3 * pi)) * pi * 2^2 / 4)'
truth="(24000 + 2 * 2 * 2600 + pi * 2^2 * 90 + 4 / 3 * pi * 2^3 - 2 * ($bore))"
truth=${truth//pi/atan2(0, -1)}
echo "offset3d(r = 2) $block" >"$work/block.scad"
echo "\$fn = 24; minkowski() { $block sphere(r = 2); }" >"$work/block-openscad.scad"
ours=$(timed "$build/bin/katachi" field "$work/block.scad" -o "$work/field.stl")
figure "drilled block, Katachi: seconds" "${ours% *}"
figure "drilled block, Katachi: percent off the true volume" "100 * sqrt(($(printed_volume) / $truth - 1)^2)" '< 0.1'
theirs=$(KATACHI_RUNS=1 timed openscad --quiet -o "$work/field.stl" "$work/block-openscad.scad")
katachi info "$work/field.stl" >"$work/output"
figure "drilled block, OpenSCAD: seconds" "${theirs% *}"
figure "drilled block, OpenSCAD: percent off the true volume" "100 * sqrt(($(printed_volume) / $truth - 1)^2)"
figure "times faster than OpenSCAD" "${theirs% *} / ${ours% *}"

halving "offset of the scan" $cell offset "$mesh" $radius
echo "$block translate([20, 15, 20]) sphere(r = 6);" >"$work/domed.scad"
halving "fillets" 0.2 fillet "$work/domed.scad" --convex 1 --concave 2
halving "hull of radius 200" 0.4 hull "$work/domed.scad" 200
