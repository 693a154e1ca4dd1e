#!/usr/bin/env bash
# The web console on a scan of two million triangles, in Chromium without a graphics card, beside plain three.js.
source tests/bench/tools.sh

ops/install-packages test >&2
file=$(scan two-million.stl --triangles 2000000)
node tests/bench/console.js "$build" "$(realpath "$file")" >"$work/output"
ms() { awk -v name="$1" '$1 == name { print $2 }' "$work/output"; }

figure "seconds from opening the job to its first picture" "$(ms first_picture) / 1000"
figure "frames a second while it turns, median" "1000 / $(ms frame)" '>= 20'
figure "milliseconds of the 95th frame in 100" "$(ms slow_frame)"
figure "times faster than plain three.js" "$(ms peer_frame) / $(ms frame)" '>= 10'
figure "seconds at rest until every triangle is shown" "$(ms still) / 1000"
figure "milliseconds of the longest pause meanwhile" "$(ms pause)"
figure "milliseconds to pick and highlight a region" "$(ms pick)"
