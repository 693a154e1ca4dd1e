#!/usr/bin/env bash
# The durable queue beside beanstalkd syncing every write; a large file; the cost of local mode; scaling.
# KATACHI_PARTS picks some of the parts that the last lines name.
source tests/bench/tools.sh
unset KATACHI_SERVER KATACHI_TOKEN

cmake --build "$build" --target queue-load >&2
data=$work/queue
address=127.0.0.1:18471
server=
stop() {
    if [[ -n $server ]]; then
        kill -INT "$server"
        wait "$server" || true
    fi
    server=
    rm -rf "$data"
}
# shellcheck disable=SC2317 # the trap calls it
clear_up() {
    local status=$?
    stop
    exit $((status | missed))
}
trap clear_up EXIT

# start SOCKET COMMAND...: on an empty data folder.
start() {
    stop
    mkdir -p "$data"
    "${@:2}" >"$work/queue.log" 2>&1 &
    server=$!
    for _ in {1..100}; do
        [[ -S $1 ]] && break
        sleep 0.1
    done
}
start_broker() { start "$data/socket" "$build/bin/katachi-broker" --data "$data" --listen "ipc://$data/socket"; }
start_server() {
    start "$data/broker.socket" "$build/bin/katachi" serve --data "$data" --listen $address --workers 0
    katachi job list --server $address >/dev/null
}
load() { "$build/tools/queue-load" broker "ipc://$data/socket" "$@"; }
# start_workers COUNT: real ones, of one thread each.
start_workers() {
    started=()
    while ((${#started[@]} < $1)); do
        KATACHI_PARENT=$$ OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 "$build/bin/katachi-segmentation" \
            --broker "ipc://$data/broker.socket" --store "$data" 2>/dev/null &
        started+=($!)
    done
}
stop_workers() {
    kill "${started[@]}"
    wait "${started[@]}"
}
since() { calculate "$EPOCHREALTIME - $1"; }

api() { curl -fsS --noproxy '*' "$address$1" "${@:2}"; }
id_of() { cut -d '"' -f 4; }
metric() { api /metrics | awk -v name="katachi_$1" 'index($1, name) == 1 { n += $2 } END { print n + 0 }'; }
peak_megabytes() { awk '/^VmHWM/ { print $2 / 1024 }' "/proc/$(pgrep -P "$server" -f "katachi-$1")/status"; }
printf 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n' >"$work/triangle.obj"

# beside_beanstalkd CONNECTIONS JOBS [GOAL]
beside_beanstalkd() {
    start_broker
    ours=$(load "$1" "$2" "$1" "$2")
    start "$data/socket" env --default-signal=INT beanstalkd -l "unix:$data/socket" -b "$data" -f 0
    theirs=$("$build/tools/queue-load" beanstalkd "$data/socket" "$1" "$2" "$1" "$2")
    figure "durable jobs a second, $1 submitting and $1 working" "$2 / ${ours% *}" "${@:3}"
    figure "times beanstalkd's" "${theirs% *} / ${ours% *}"
}

measure_rates() {
    begun=$EPOCHREALTIME
    dd if=/dev/zero of="$work/syncs" bs=4k count=500 oflag=dsync status=none
    figure "the disk's syncs a second" "500 / $(since "$begun")"
    rm "$work/syncs"
    beside_beanstalkd 16 5000 '>= 1000'
    beside_beanstalkd 1 500
    start_broker
    ours=$(load 16 5000 200 5000)
    figure "durable jobs a second, 16 submitting and 200 working" "5000 / ${ours% *}" '>= 1000'
}

measure_backlog() {
    start_broker
    load 32 1000 0 0 >/dev/null
    short=$(load 0 0 1 1000)
    load 128 101000 0 0 >/dev/null
    long=$(load 0 0 1 1000)
    figure "microseconds to hand out a step" "1e6 * ${short#* }"
    figure "with 100,000 more queued, times that" "${long#* } / ${short#* }" '<= 1.5'
}

measure_transfer() {
    start_server
    begun=$EPOCHREALTIME
    id=$(head -c 1G /dev/zero | api /v1/files -X POST -T - | id_of)
    api "/v1/files/$id" | cmp - <(head -c 1G /dev/zero)
    figure "seconds for 1 GB in and out" "$(since "$begun")"
    figure "the gateway's peak megabytes" "$(peak_megabytes gateway)" '< 100'
    figure "the broker's peak megabytes" "$(peak_megabytes broker)" '< 100'
}

measure_crowd() {
    start_server
    start_workers 200
    for _ in {1..300}; do
        (($(metric workers) < 200)) || break
        sleep 0.1
    done
    id=$(api /v1/files -X POST -T "$work/triangle.obj" | id_of)
    steps=$(for i in {1..1000}; do # each input has its own name, or one result would be reused
        printf '{"name": "%d", "operation": "info", "inputs": {"file": {"file": "%s", "name": "%d"}}}\n' "$i" "$id" "$i"
    done | paste -sd ,)
    begun=$EPOCHREALTIME
    katachi job wait "$(api /v1/jobs --data-binary @- <<<"{\"steps\": [$steps]}" | id_of)" --server $address >/dev/null
    figure "real steps a second, 200 worker processes" "$(metric steps_succeeded) / $(since "$begun")"
    figure "those still connected" "$(metric workers)" '== 200'
    figure "attempts lost among them" "$(metric attempts_failed)" '== 0'
    stop_workers
}

# time_segmenting WORKERS SCAN...: sets `taken`. The jobs are queued first, so that only the workers are timed.
time_segmenting() {
    start_server
    local results=() file
    for file in "${@:2}"; do
        results+=("$address/v1/jobs/$(katachi segment "$file" --server $address --detach)/result?wait=600")
    done
    begun=$EPOCHREALTIME
    start_workers "$1"
    api /healthz -H 'Accept: application/x-protobuf' "${results[@]}" >/dev/null
    taken=$(since "$begun")
    (($(metric steps_succeeded) == $# - 1))
    stop_workers
}

measure_scaling() {
    local scans=() alone file
    for seed in {1..12}; do
        file=$(scan "queue-$seed.stl" --triangles 300000 --seed "$seed")
        ln -f "$file" "${file%.stl}-again.stl" # under another name its result is not reused
        scans+=("$file" "${file%.stl}-again.stl")
    done
    time_segmenting 1 "${scans[@]}"
    alone=$taken
    time_segmenting 2 "${scans[@]}"
    figure "seconds for ${#scans[@]} scans, one worker" "$alone"
    figure "two one-thread workers, times the throughput of one" "$alone / $taken" '>= 1.8'
}

# quickest ARGUMENT...: the microseconds of katachi's quickest run. `timed` would add a process of its own.
quickest() {
    for _ in {1..20}; do
        begun=${EPOCHREALTIME/./}
        katachi "$@" >/dev/null
        echo $((${EPOCHREALTIME/./} - begun))
    done | sort -n | sed -n 1p
}

measure_local() {
    stop
    figure "local mode: milliseconds for one triangle" "$(quickest info "$work/triangle.obj") / 1000" '< 50'
    figure "the same, where the worker loads Open CASCADE" \
        "$(quickest convert "$work/triangle.obj" -o "$work/triangle.stl") / 1000"
}

for part in ${KATACHI_PARTS:-rates backlog transfer crowd scaling local}; do
    "measure_$part"
done
