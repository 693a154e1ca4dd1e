# shellcheck shell=bash
# Read before a page's commands. Those that would run for ever go to the background, or do their work once.
set -eEuo pipefail
trap 'echo "exit status $? from: $BASH_COMMAND" >&2' ERR
trap stop_background EXIT

stop_background() {
    jobs -p | xargs -r kill 2>/dev/null || true
    wait
}

# Until the last process started is ready, as the command given tells.
await() {
    until "$@" >/dev/null 2>&1; do
        kill -0 $!
        sleep 0.1
    done
}

katachi() {
    case $1 in
    serve)
        stop_background
        local listen=(--listen "$ADDRESS")
        [[ " $* " != *' --listen '* ]] || listen=()
        "$PROGRAMS/katachi" "$@" "${listen[@]}" &
        await curl -fs "http://$ADDRESS/readyz"
        ;;
    watch) "$PROGRAMS/katachi" "$@" --once --settle 0 || (($? == 1)) ;;
    # The grid follows the size of the part, so a small file is not enough to keep these quick.
    field | offset | shell | fillet | hull) "$PROGRAMS/katachi" "$1" --cell 1 "${@:2}" || (($? == 1)) ;;
    *) "$PROGRAMS/katachi" "$@" || (($? == 1)) ;;
    esac
}

katachi-segmentation() {
    "$PROGRAMS/katachi-segmentation" "$@" &
    await "$PROGRAMS/katachi-segmentation" "$@" --check
}

# For commands that take a server for granted.
need_server() {
    if [[ -z $(jobs -p) ]]; then
        export KATACHI_TOKEN=a-token-for-the-manual
        katachi serve --data served --workers 1
    fi
    export KATACHI_SERVER=http://$ADDRESS
}

# The reader's is Debian's.
python3() { /usr/bin/python3 "$@"; }
