#!/usr/bin/env bash
# Comparing two parts of ten features, and a query against an indexed library beside `find` listing it.
source tests/bench/tools.sh

cmake --build "$build" --target blocks >&2
read -r repair decompose compare < <(OMP_NUM_THREADS=1 "$build/tools/blocks")
figure "two parts: ms to weld their meshes" "$repair"
figure "ms to decompose both" "$decompose"
figure "ms to compare them" "$compare"
figure "ms in all" "$repair + $decompose + $compare" '<= 20'

parts=${KATACHI_LIBRARY_PARTS:-10000}
library=$work/library-$parts
if [[ ! -f $library.index ]]; then
    mkdir -p "$library"
    "$build/tools/blocks" "$library" "$parts"
    start=$EPOCHREALTIME
    katachi similar "$library/0.stl" --in "$library" --index "$library.index" >/dev/null
    figure "first query: ms to index a part" "1000 * ($EPOCHREALTIME - $start) / $parts"
fi
ours=$(timed "$build/bin/katachi" similar "$library/7.stl" --in "$library" --index "$library.index")
figure "parts found in the index" "$(awk 'END { print $4 }' "$work/output")" "== $parts"
listing=$(timed find "$library" -type f -printf '%s %T@\n')
figure "later query: seconds, whole process" "${ours% *}" '< 1'
figure "times as long as find takes to list sizes and dates" "${ours% *} / ${listing% *}"
