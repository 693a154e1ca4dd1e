# shellcheck shell=bash
# Read by `record` and `run`, whose first argument is the build folder. Leaves them in a scratch folder.
set -euo pipefail
build=$(cd "$1" && pwd)
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
cd "$work"
unset KATACHI_SERVER KATACHI_TOKEN
export LC_ALL=C PATH=$build/bin:$build/tools:$PATH XDG_CACHE_HOME=$work/cache no_proxy='*'
url=http://127.$((RANDOM % 250 + 1)).$((RANDOM % 250 + 1)).1:$((20000 + $$ % 10000))

stop_server() {
    jobs -p | xargs -r kill -INT
    wait
}
trap 'stop_server; rm -r "$work"' EXIT

fail() {
    echo "Failed: $1"
    exit 1
}

start_server() {
    katachi serve --listen "${url#http://}" --keep-days 100000 "$@" 2>"$work/server.log" &
    until curl -fs "$url/readyz" >/dev/null; do
        kill -0 $! || fail "the server did not start: $(<"$work/server.log")"
        sleep 0.1
    done
}

flags_of() { "$@" --help | sed -n "s/^  \(-., \)\?\(--[a-z0-9-]*\).*/flag $* \1\2/p"; }

# All that a program can be written against, a line each. It needs the server.
interface() {
    {
        for command in $(katachi --help | awk '/^  [a-z]/ { print $1 }'); do
            flags_of katachi "$command"
        done
        for program in "$build"/bin/katachi-*; do
            flags_of "${program##*/}"
        done
        curl -fs "$url/openapi.json" | jq -r '.paths | to_entries[] | "route \(.value | keys[]) \(.key)"'
        curl -fs "$url/v1/operations" | jq -r '.operations[] | "port \(.name) \(.inputs[].name, .outputs[].name)"'
        (cd "$here/../../proto" && protoc --descriptor_set_out=/dev/stdout katachi/v1/*.proto) |
            /usr/bin/python3 -B "$here/fields.py"
    } | sort -u
}
