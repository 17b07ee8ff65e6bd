# Sourced by the other tools. `need PACKAGE...` installs the Debian packages that are missing, and says so first.

WINDOW_PACKAGES="libvulkan1 mesa-vulkan-drivers libxkbcommon0 libxkbcommon-x11-0 libx11-xcb1 libxcursor1 libxi6
    libxrandr2 libwayland-client0"
RUN_PACKAGES="gcc libc6-dev libfontconfig1 $WINDOW_PACKAGES"
TEST_PACKAGES="vulkan-validationlayers xvfb xdotool sway chromium openssl openssh-client openssh-server iproute2
    librsvg2-bin poppler-utils python3-dendropy python3-biopython r-cran-ape"

# With huge pages in its allocator, the compiler is up to a quarter faster.
export _RJEM_MALLOC_CONF=thp:always,metadata_thp:always MALLOC_CONF=thp:always,metadata_thp:always

need() {
    if ! command -v cargo >/dev/null; then
        echo "treewall needs Rust 1.95 or newer, and cargo is not on the PATH." >&2
        exit 1
    fi
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian, so nothing is installed. treewall needs your system's equivalents of:" "$@" >&2
        return
    fi
    missing=
    for package in "$@"; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    echo "Installing system packages:$missing" >&2
    as_root=
    [ "$(id -u)" = 0 ] || as_root=sudo
    $as_root apt-get update -qq </dev/null >&2
    # shellcheck disable=SC2086
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing </dev/null >&2
}
