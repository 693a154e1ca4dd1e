#!/usr/bin/env bash
# `katachi drawing` on sheets of random machined parts, drawn by Open CASCADE's hidden-line removal. A solid is
# right if its volume is the part's within a hundred-thousandth. There is no open peer.
source tests/bench/tools.sh

sheets=40 right=0 certain=0 misleading=0
: >"$work/drawing-seconds"
for ((seed = 101; seed < 101 + sheets; seed++)); do
    truth=$("$build/tools/make-sheet" "$work/sheet.dxf" "$seed")
    cost=$(KATACHI_RUNS=1 timed "$build/bin/katachi" drawing "$work/sheet.dxf" -o "$work/sheet.step" --json)
    echo "${cost% *}" >>"$work/drawing-seconds"
    result=$(tr -d ' \n' <"$work/output")
    volume=${result#*\"volume\":}
    is_right=$(calculate "(${volume%%,*} / $truth - 1) ^ 2 < 1e-10")
    is_certain=0
    if [[ $result == *'"verified":true,"ambiguous":false'* ]]; then
        is_certain=1
    fi
    right=$((right + is_right))
    certain=$((certain + (is_right && is_certain)))
    misleading=$((misleading + (!is_right && is_certain)))
done
figure "share of $sheets sheets: the right solid" "$right / $sheets" '>= 0.85'
figure "right, verified and not ambiguous" "$certain / $sheets"
figure "wrong but called certain" "$misleading / $sheets" '<= 0.05'
figure "seconds for the median sheet" "$(sort -g "$work/drawing-seconds" | sed -n "$((sheets / 2))p")" '< 2'
