# shellcheck shell=bash
# Throw-away machines for the scripts beside this one, which need root. Each machine is this system seen through an
# overlay, with a host name and a network of its own. All of it lives in namespaces that end with the script.
set -euo pipefail

if [[ ${TUTTI_MACHINES:-} != inside ]]; then
    TUTTI_MACHINES=inside exec unshare --mount --net --pid --fork --kill-child --mount-proc "$0" "$@"
fi

checkout=$(cd "$(dirname "$0")/../.." && pwd)
packages=$(realpath "${1:-$checkout/build/release/packages}")
mount -t tmpfs scratch /mnt
mount -t tmpfs run /run
mkdir -p /mnt/shared /mnt/logs
chmod 777 /mnt/shared
cp "$packages"/tutti*.deb /mnt/shared
ip link add name subnet type bridge
ip link set subnet up
machines=0

fail() {
    echo "FAILED: $*" >&2
    tail -n 8 /mnt/logs/* >&2 || true
    exit 1
}

passed() {
    echo "ok: $*"
}

# new_machine NAME [IMAGE]: it gets 10.77.0.N, and the disk of the machine IMAGE. /mnt is shared by all.
new_machine() {
    local home=/mnt/machines/$1 folder
    mkdir -p "$home"/{disk,work,root}
    mount -t overlay "$1" -o "lowerdir=${2:+/mnt/machines/$2/disk:}/,upperdir=$home/disk,workdir=$home/work" "$home/root"
    mount -t proc proc "$home/root/proc"
    mount --rbind /dev "$home/root/dev"
    mount --bind /mnt/shared "$home/root/mnt"
    for folder in run tmp home "${checkout#/}"; do
        mkdir -p "$home/root/$folder"
        mount -t tmpfs empty "$home/root/$folder"
    done
    touch "$home/uts"
    unshare --uts="$home/uts" hostname "$1"
    machines=$((machines + 1))
    ip netns add "$1"
    ip link add name "port$machines" master subnet up type veth peer name eth0 netns "$1"
    ip -n "$1" address add "10.77.0.$machines/24" dev eth0
    ip -n "$1" link set eth0 up
    ip -n "$1" link set lo up
}

# on NAME COMMAND...: runs it there as root, with nothing of this environment.
on() {
    nsenter --net="/run/netns/$1" --uts="/mnt/machines/$1/uts" chroot "/mnt/machines/$1/root" \
        env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/home LANG=C.UTF-8 "${@:2}"
}

# install_on NAME PACKAGE...
install_on() {
    local name files=()
    for name in "${@:2}"; do
        files+=("/mnt/$(basename /mnt/shared/"$name"_*.deb)")
    done
    on "$1" dpkg --install "${files[@]}" >"/mnt/logs/install" 2>&1 || fail "installing ${*:2}"
}
