# Sourced. Functions for Debian's packages.

is_installed() {
    dpkg-query -W -f '${Status}' "$1" 2> /dev/null | grep -q 'ok installed'
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then
        "$@"
    elif command -v sudo > /dev/null; then
        sudo "$@"
    else
        echo "That needs root, and there is no sudo. Ask for: $*" >&2
        exit 1
    fi
}

# Installs or upgrades packages, from lists that apt_update has refreshed.
apt_install() {
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

# Without a way to be root, apt_install has the more useful message.
apt_update() {
    if [ "$(id -u)" -eq 0 ] || command -v sudo > /dev/null; then as_root apt-get update -qq; fi
}
