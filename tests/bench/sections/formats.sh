#!/usr/bin/env bash
# The whole `katachi info` process (read, repair, measure) on one scan in each format, beside CGAL's reader
# and repair.
source tests/bench/tools.sh

reader=$(peer read_mesh)
for format in stl ply obj off 3mf; do
    file=$(scan "million.$format" --triangles 1000000 --posed)
    ours=$(timed "$build/bin/katachi" info "$file")
    figure "$format: seconds for a million triangles" "${ours% *}"
    figure "$format: bytes a triangle" "${ours#* } / $(wc -l <"$file.faces")"
    if [[ $format != 3mf ]]; then
        theirs=$(timed "$reader" "$file")
        figure "$format: times faster than CGAL" "${theirs% *} / ${ours% *}"
    fi
done
