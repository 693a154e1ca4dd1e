#!/usr/bin/env bash
# The whole `katachi solid` process on scans of the showcase part. No open tool goes from a scan to a solid, so
# the peer is CGAL's Efficient RANSAC, which stops at the surfaces.
source tests/bench/tools.sh

# The first number or truth value of this name in the last result.
result() { grep -oE "\"$1\": *[^,}]+" "$work/output" | sed -n '1{s/.*: *//;s/true/1/;s/false/0/;p}'; }

noise=0.05
small=$(scan small.stl --triangles 270000 --noise $noise --posed)
large=$(scan large.stl --triangles 2700000 --noise $noise --posed)

large_run=$(timed "$build/bin/katachi" solid "$large" -o "$work/large.step" --json)
figure "2.7 million triangles: valid solids" "$(result valid) * $(result solid_count)" '== 1'
figure "2.7 million triangles: faces, of 15" "$(result face_count)" '== 15'
figure "2.7 million triangles: seconds" "${large_run% *}"
figure "2.7 million triangles: bytes a triangle" "${large_run#* } / $(wc -l <"$large.faces")"

ours=$(timed "$build/bin/katachi" solid "$small" -o "$work/small.step" --json)
figure "270,000 triangles: faces, of 15" "$(result face_count)" '== 15'
figure "270,000 triangles: seconds" "${ours% *}" '< 5'
theirs=$(timed "$(peer ransac)" "$small" "$work/labels" $noise)
figure "270,000 triangles: times faster than CGAL's surfaces" "${theirs% *} / ${ours% *}"
figure "time at ten times the size" "${large_run% *} / ${ours% *}" '<= 12'
