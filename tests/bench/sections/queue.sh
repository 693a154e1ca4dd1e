#!/usr/bin/env bash
# The durable queue beside beanstalkd syncing every write; a large file; the cost of local mode; scaling.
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
start_beanstalkd() { start "$data/socket" env --default-signal=INT beanstalkd -l "unix:$data/socket" -b "$data" -f 0; }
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

jobs=10000
begun=$EPOCHREALTIME
dd if=/dev/zero of="$work/syncs" bs=4k count=500 oflag=dsync status=none
figure "the disk's syncs a second" "500 / $(since "$begun")"
rm "$work/syncs"

start_broker
ours=$(load 16 $jobs 16 $jobs)
start_beanstalkd
theirs=$("$build/tools/queue-load" beanstalkd "$data/socket" 16 $jobs 16 $jobs)
figure "durable jobs a second, 16 clients and 16 workers" "$jobs / ${ours% *}" '>= 1000'
figure "beanstalkd: the same" "$jobs / ${theirs% *}"
figure "times beanstalkd's" "${theirs% *} / ${ours% *}"

start_broker
ours=$(load 1 1000 1 1000)
start_beanstalkd
theirs=$("$build/tools/queue-load" beanstalkd "$data/socket" 1 1000 1 1000)
figure "durable jobs a second, one client and one worker" "1000 / ${ours% *}"
figure "beanstalkd: the same" "1000 / ${theirs% *}"

start_broker
ours=$(load 16 $jobs 200 $jobs)
figure "durable jobs a second, 200 workers" "$jobs / ${ours% *}" '>= 1000'

start_broker
load 32 1000 0 0 >/dev/null
short=$(load 0 0 1 1000)
load 32 101000 0 0 >/dev/null
long=$(load 0 0 1 1000)
figure "microseconds to hand out a step" "1e6 * ${short#* }"
figure "with 100,000 more queued, times that" "${long#* } / ${short#* }" '<= 1.5'

start_server
peak_megabytes() { awk '/^VmHWM/ { print $2 / 1024 }' "/proc/$(pgrep -P "$server" -f "katachi-$1")/status"; }
begun=$EPOCHREALTIME
id=$(head -c 1G /dev/zero | curl -fsS --noproxy '*' -X POST -T - $address/v1/files | cut -d '"' -f 4)
curl -fsS --noproxy '*' "$address/v1/files/$id" | cmp - <(head -c 1G /dev/zero)
figure "seconds for 1 GB in and out" "$(since "$begun")"
figure "the gateway's peak megabytes" "$(peak_megabytes gateway)" '< 100'
figure "the broker's peak megabytes" "$(peak_megabytes broker)" '< 100'

printf 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n' >"$work/triangle.obj"
metric() { curl -fsS --noproxy '*' $address/metrics | awk -v name="katachi_$1" 'index($1, name) == 1 { n += $2 } END { print n + 0 }'; }
start_workers 200
for _ in {1..300}; do
    (($(metric workers) < 200)) || break
    sleep 0.1
done
id=$(curl -fsS --noproxy '*' -X POST -T "$work/triangle.obj" $address/v1/files | cut -d '"' -f 4)
steps=$(for i in {1..1000}; do
    echo '{"name": "'"$i"'", "operation": "info", "inputs": {"file": {"file": "'"$id"'", "name": "'"$i"'"}}}'
done | paste -sd ,)
begun=$EPOCHREALTIME
id=$(curl -fsS --noproxy '*' --data-binary @- $address/v1/jobs <<<"{\"steps\": [$steps]}" | cut -d '"' -f 4)
katachi job wait "$id" --server $address >/dev/null
figure "real steps a second, 200 worker processes" "$(metric steps_succeeded) / $(since "$begun")"
figure "those still connected" "$(metric workers)" '== 200'
figure "attempts lost among them" "$(metric attempts_failed)" '== 0'
stop_workers

scans=()
for seed in {1..12}; do
    scans+=("$(scan "queue-$seed.stl" --triangles 300000 --seed "$seed")")
done
# The jobs are queued first, so that only the workers are timed.
for workers in 1 2; do
    start_server
    ids=()
    for file in "${scans[@]}"; do
        ids+=("$(katachi segment "$file" --server $address --detach)")
    done
    begun=$EPOCHREALTIME
    start_workers "$workers"
    for id in "${ids[@]}"; do
        curl -fsS --noproxy '*' -o /dev/null "$address/v1/jobs/$id/result?wait=600"
    done
    seconds[workers]=$(since "$begun")
    stop_workers
done
figure "two one-thread workers, times the throughput of one" "${seconds[1]} / ${seconds[2]}" '>= 1.8'
stop

ours=$(KATACHI_RUNS=20 timed "$build/bin/katachi" info "$work/triangle.obj")
figure "local mode: milliseconds for one triangle" "1000 * ${ours% *}" '< 50'
