#!/usr/bin/env bash
# The whole `katachi segment` process beside CGAL's Efficient RANSAC, on a scan of the showcase part.
source tests/bench/tools.sh

# A face is found when one region holds four fifths of it, and four fifths of that region lie on it.
faces_found() {
    paste "$1.faces" "$work/labels" | awk '
        { face[$1]++; region[$2]++; both[$1, $2]++ }
        END {
            for (pair in both) {
                split(pair, key, SUBSEP)
                found += key[2] >= 0 && both[pair] >= 0.8 * face[key[1]] && both[pair] >= 0.8 * region[key[2]]
            }
            print found + 0
        }'
}

noise=0.05
small=$(scan small.stl --triangles 270000 --noise $noise --posed)
large=$(scan large.stl --triangles 2700000 --noise $noise --posed)
triangles=$(wc -l <"$large.faces")
ransac=$(peer ransac)

small_run=$(timed "$build/bin/katachi" segment "$small" --labels "$work/labels")
ours=$(timed "$build/bin/katachi" segment "$large" --labels "$work/labels")
figure "million triangles" "$triangles / 1e6"
figure "Katachi: faces found, of 15" "$(faces_found "$large")" '== 15'
theirs=$(timed "$ransac" "$large" "$work/labels" $noise)
figure "CGAL: faces found, of 15" "$(faces_found "$large")"
figure "Katachi: seconds" "${ours% *}"
figure "CGAL: seconds" "${theirs% *}"
figure "times faster than CGAL" "${theirs% *} / ${ours% *}" '>= 10'
figure "time at ten times the size" "${ours% *} / ${small_run% *}" '<= 12'
figure "Katachi: bytes a triangle" "${ours#* } / $triangles" '<= 200'
figure "CGAL: bytes a triangle" "${theirs#* } / $triangles"
