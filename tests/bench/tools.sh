#!/usr/bin/env bash
# What every section of ops/bench sources first. A section exits 1 if a figure misses its goal.
set -euo pipefail
shopt -s inherit_errexit

build=${KATACHI_BUILD:-build}
work=$build/bench
mkdir -p "$work"
missed=0
finish() { exit $(($? | missed)); }
trap finish EXIT

katachi() { "$build/bin/katachi" "$@"; }

calculate() { awk "BEGIN { print ($1) }"; }

# scan NAME OPTION...: prints the path of make-scan's file; its true faces are in PATH.faces.
scan() {
    local path=$work/$1
    if [[ ! $path.faces -nt $build/tools/make-scan ]]; then
        "$build/tools/make-scan" "$path" --labels "$path.faces" "${@:2}"
    fi
    echo "$path"
}

# peer NAME: builds that target of tests/bench/peers and prints its path.
peer() {
    cmake -S tests/bench/peers -B "$work/peers" -G Ninja --log-level=WARNING >&2
    cmake --build "$work/peers" --target "$1" >&2
    echo "$work/peers/$1"
}

# timed PROGRAM ARGUMENT...: prints the seconds of the quickest run, and the bytes of its largest process.
# The program's output is left in $work/output. It may exit 0 or 1.
timed() {
    local run start status
    for ((run = 0; run < ${KATACHI_RUNS:-3}; run++)); do
        start=$EPOCHREALTIME status=0
        /usr/bin/time --quiet -f %M -o "$work/memory" "$@" >"$work/output" || status=$?
        ((status <= 1)) || return "$status"
        echo "$(calculate "$EPOCHREALTIME - $start") $((1024 * $(<"$work/memory")))"
    done | sort -g | sed -n 1p
}

# figure LABEL EXPRESSION [GOAL]: GOAL is a comparison such as '>= 10'.
figure() {
    local value verdict=
    value=$(calculate "$2")
    if (($# > 2)); then
        verdict="goal $3"
        if [[ $(calculate "$value $3") != 1 ]]; then
            verdict+=', MISSED'
            missed=1
        fi
    fi
    printf '  %-58s %9.4g  %s\n' "$1" "$value" "$verdict"
}
