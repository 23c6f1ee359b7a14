# Sourced by the scripts of this folder. It runs the script again in network, mount and process namespaces of its own,
# so that no packet leaves them, no service of the machine is reached, and no process outlives the script.
# As on most desktops, no thread gets real-time priority.
# shellcheck shell=bash
set -euo pipefail

if [[ -z ${TUTTI_SANDBOX:-} ]]; then
    ((EUID == 0)) || { echo "${0##*/}: run it as root." >&2 && exit 2; }
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    env -i PATH="${TUTTI_PROGRAMS:-$(cd "$(dirname "$0")/../.." && pwd)/build/release/bin}:$PATH" TUTTI_SANDBOX="$work" \
        PIPEWIRE_ALSA_PLUGIN="${PIPEWIRE_ALSA_PLUGIN:-}" HOME="$work" TUTTI_ROOT="$work" LC_ALL=C.UTF-8 \
        prlimit --rtprio=0 setpriv --bounding-set=-sys_nice unshare --net --mount --pid --fork --kill-child --mount-proc "$0" "$@"
    exit
fi

cd "$TUTTI_SANDBOX"
mount -t tmpfs tmpfs /run
ip link set lo up

fail() {
    echo "FAILED: $*" >&2
    tail -n 12 ./*.log >&2
    ! declare -F last_words >/dev/null || last_words >&2 # which a script may define
    exit 1
}

# expect WHAT COMMAND...: waits up to `patience_s` for the command to succeed, and prints how long that took.
expect() {
    local what=$1 began=${EPOCHREALTIME/./} waited_ms=0
    until "${@:2}" >check.log 2>&1; do
        ((waited_ms < ${patience_s:-30} * 1000)) || fail "$what"
        sleep 0.2
        waited_ms=$(((${EPOCHREALTIME/./} - began) / 1000))
    done
    printf 'ok  %5d ms  %s\n' $(((${EPOCHREALTIME/./} - began) / 1000)) "$what"
}

# stop PID...
stop() {
    kill "$@"
    wait "$@" 2>/dev/null || true
}

# start_bus SOCKET: a D-Bus that lets anyone do anything, and starts no service.
start_bus() {
    cat >"$1.conf" <<END
<busconfig>
  <listen>unix:path=$1</listen>
  <policy context="default">
    <allow user="*"/> <allow own="*"/> <allow send_destination="*" eavesdrop="true"/> <allow eavesdrop="true"/>
  </policy>
</busconfig>
END
    dbus-daemon --config-file="$1.conf" --nofork 2>>buses.log &
    until [[ -S $1 ]]; do sleep 0.05; done
}
