#!/usr/bin/env bash
# The whole `katachi inspect` process; and its alignment and deviation from a random pose, beside Open3D's ICP
# and distance query from a near start.
source tests/bench/tools.sh

# quickest PROGRAM ARGUMENT...: for a program that prints its own seconds first.
quickest() {
    for ((run = 0; run < ${KATACHI_RUNS:-3}; run++)); do "$@"; done | sort -g | sed -n 1p
}

cmake --build "$build" --target time-align >&2
katachi solid "$(scan master.stl --part bracket --noise 0 --sharp)" -o "$work/bracket.step" >/dev/null
katachi convert "$work/bracket.step" -o "$work/bracket.ply" >/dev/null
katachi segment "$work/bracket.step" --regions "$work/bracket.ktr" >/dev/null
posed=$(scan posed.stl --part bracket --triangles 1000000 --posed)
aligned=$(scan aligned.stl --part bracket --triangles 1000000)

whole=$(timed "$build/bin/katachi" inspect "$posed" --nominal "$work/bracket.step" --tolerance 0.1 --report "$work/report.html")
figure "passes the good part" "$(grep -c ^PASS "$work/output")" '== 1'
figure "seconds for a million triangles, with the report" "${whole% *}" '< 5'
figure "bytes a triangle" "${whole#* } / $(wc -l <"$posed.faces")"
ours=$(quickest "$build/tools/time-align" "$posed" "$work/bracket.ktr")
theirs=$(quickest /usr/bin/python3 tests/bench/peers/icp.py "$aligned" "$work/bracket.ply")
figure "Katachi: RMS deviation, mm" "${ours#* }"
figure "Open3D: RMS deviation, mm" "${theirs#* }"
figure "Katachi: seconds to align and measure" "${ours% *}"
figure "Open3D: seconds to align and measure" "${theirs% *}"
figure "times faster than Open3D" "${theirs% *} / ${ours% *}" '>= 2'
