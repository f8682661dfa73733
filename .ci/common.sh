# What the scripts in this folder share. They run from the project's root.

WINDOWS_TOOLS="gcc-mingw-w64-x86-64-posix wine wine64"

step() { printf '\n== %s (at %d s)\n' "$*" "$SECONDS"; }

# Install whichever of these Debian packages are missing.
need_debian() {
    local package missing=() as_root
    for package; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq "${missing[@]}" >/dev/null
}

# Show a command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || { printf '%s\n' "$output"; return 1; }
}

# Set up Windows 10 in this folder. Its server stays up between programs until stop_wine.
start_wine() {
    export WINEPREFIX=$1 WINEDEBUG=-all
    export WINEDLLOVERRIDES='mscoree=;mshtml=;winemenubuilder.exe,winedbg.exe='
    mkdir -p "$WINEPREFIX"
    wineserver -p300 </dev/null >/dev/null 2>&1 || true
    # Wine's services outlive the first program, and would hold its pipes open.
    wine winecfg -v win10 </dev/null >/dev/null 2>&1
}

stop_wine() { [ "${WINEPREFIX:-}" != "$1" ] || wineserver -k || true; }

# Real exports are not part of the repository; their tests skip where there are none.
if [ -z "${SEC_FAST_DATA:-}" ] && [ -d ../shared/data ]; then
    SEC_FAST_DATA=$(cd ../shared/data && pwd)
    export SEC_FAST_DATA
fi
