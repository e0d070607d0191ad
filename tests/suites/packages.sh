# shellcheck shell=bash disable=SC2154,SC2016 # tests/run sets $scratch, and some words are for another shell.
# Debian packages and a container, built from the last commit and run in clean Debians. Needs root.
# Packages: buildah debootstrap gdb lintian

((EUID == 0)) || { skip "Packages (debootstrap and chroot need root)" && return 0; }
export BUILDAH_ISOLATION=chroot STORAGE_DRIVER=vfs DEB_BUILD_OPTIONS="nocheck parallel=$JOBS"
own_suite=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
buildah=(buildah --root "$scratch/images" --runroot "$scratch/containers")

# clean_debian SUITE: sets $debian to a new copy. Nothing that is installed there starts a service.
clean_debian() {
    local base=$BUILD/test/debian-$1
    if [[ ! -d $base ]]; then
        rm -rf "$base.partial"
        mkdir -p "$BUILD/test"
        debootstrap --variant=minbase "$1" "$base.partial"
        printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$base.partial/usr/sbin/policy-rc.d"
        mv "$base.partial" "$base"
    fi
    debian=$(mktemp -d -p "$scratch")/root
    cp -a "$base" "$debian"
    cp /etc/resolv.conf "$debian/etc"
    mkdir "$debian/work"
}

# inside SHELL_CODE: in $debian, with a /proc that goes when it ends.
inside() {
    unshare --mount --fork --pid --mount-proc="$debian/proc" chroot "$debian" \
        env -i PATH=/usr/sbin:/usr/bin HOME=/root DEBIAN_FRONTEND=noninteractive DEB_BUILD_OPTIONS="$DEB_BUILD_OPTIONS" \
        sh -ec "cd /work; install='apt-get install --yes --no-install-recommends'; $1"
}

our_packages_install_and_run() {
    rm -f "$BUILD"/*.deb
    make deb
    lintian --fail-on error "$BUILD"/*.deb
    clean_debian "$own_suite"
    cp "$BUILD"/*.deb examples/basics.c "$debian/work"
    inside 'apt-get update; $install ./*.deb'
    prints "ziplist-rs $VERSION" inside 'ziplist-rs --version'
    inside '$install gcc libc6-dev pkgconf; cc basics.c $(pkg-config --cflags --libs ziplist) -o basics'
    prints "string apples,integer 12,21 bytes" inside ./basics
}

# rebuilt_package_runs SUITE PACKAGE CARGO_PACKAGE
rebuilt_package_runs() {
    local tool=/usr/bin/$2-check-rdb stock ours
    clean_debian "$1"
    tar -xzf "$(scripts/dist)" -C "$debian/work" --strip-components=1
    inside "apt-get update; \$install $2-server $2-sentinel binutils gcc libc6-dev make $3; cp $tool stock; make server-deb PACKAGE=$2"
    stock=$(inside "dpkg-query --show --showformat '\${Version}' $2-server")
    inside "$(sed -n 's/^sudo \(apt install .*server-deb.*\)/\1 --yes/p' docs/fleet.md); dpkg-query --status $2-sentinel | grep '^Version.*Ziplist'"
    inside "\$install ./build/server-deb/$2-tools-dbgsym*.deb"
    ours=$(inside "dpkg-query --show --showformat '\${Version}' $2-server")
    dpkg --compare-versions "$stock" lt "$ours"
    dpkg --compare-versions "$ours" lt "$stock+deb99u1"
    says "+ziplist-rs-$VERSION" inside "$2-server --version"
    never_says "$(inside "cp stock $2-server; ./$2-server --version" | grep -o 'build=.*')" inside "$2-server --version"
    says BIND_NOW readelf -d "$debian$tool"
    says __stack_chk_fail nm -D "$debian$tool"
    says src/ffi/listpack/read.rs gdb -batch -ex "set debug-file-directory $debian/usr/lib/debug" -ex "file $debian$tool" -ex 'info line lpFind'
    grep 'the ziplist contributors' "$debian/usr/share/doc/$2-server/copyright"
    echo "ok the packages of $2 $ours"

    inside "$2-server --port 0 --unixsocket socket --daemonize yes --dir .; until $2-cli -s socket hset key a 1; do sleep 0.1; done; $2-cli -s socket save"
    says "the same" inside "redis-patch/compare ./stock /usr/bin/$2-server dump.rdb"
    inside "dpkg-source -x build/server-deb/*.dsc again; cd again; dpkg-buildpackage --no-sign; src/$2-server --version | grep ziplist-rs"
    echo "ok the source package builds"
}

# saves_as FOLDER [RUN_OPTION...]: starts the server with that /data, and prints the user that it runs as.
saves_as() {
    local run=("${buildah[@]}" run --volume "$1:/data" "${@:2}" "$container" "$entrypoint")
    timeout 60 "${run[@]}" --port 0 --unixsocket socket >&2 &
    "${run[@]}" timeout 30 sh -ec "$ping; stat -c %u socket; redis-cli -s socket shutdown save"
    wait $!
}

has_safe_defaults() {
    local data
    data=$(mktemp -d -p "$scratch")
    prints 999 saves_as "$data"
    prints "999 600" stat -c '%u %a' "$data/dump.rdb"
    echo "ok the server drops root, and only its user can read a snapshot"

    data=$(mktemp -d -p "$scratch")
    prints 0 saves_as "$data" --cap-drop ALL
    test -s "$data/dump.rdb"
    echo "ok it starts and saves with no capabilities"

    data=$(mktemp -d -p "$scratch")
    touch "$data/.profile"
    chmod 755 "$data"
    says "its owner is left as it is" "${buildah[@]}" run --volume "$data:/data" "$container" "$entrypoint" --version
    prints 0,0 stat -c %u "$data" "$data/.profile"
    echo "ok a folder with other files keeps its owner"

    data=$(mktemp -d -p "$scratch")
    "${buildah[@]}" run --volume "$data:/data" "$container" "$entrypoint" redis-sentinel --version
    prints 999 stat -c %u "$data"
    echo "ok the sentinel is treated as the server is"
}

# image_runs NAME VERSION_WORDS BUILD_OPTION...
image_runs() {
    local context=$scratch/context-$1 container
    if ! "${buildah[@]}" inspect --type image debian-base >/dev/null 2>&1; then
        clean_debian trixie
        # Debian's own image has the security archive too.
        sed -i 'p; s| trixie |-security trixie-security |' "$debian/etc/apt/sources.list"
        container=$("${buildah[@]}" from scratch)
        "${buildah[@]}" add "$container" "$debian" /
        "${buildah[@]}" commit --rm "$container" debian-base
    fi
    mkdir "$context"
    tar -xzf "$(scripts/dist)" -C "$context" --strip-components=1
    "${buildah[@]}" build --build-arg BASE=localhost/debian-base "${@:3}" --tag "$1" "$context"
    container=$("${buildah[@]}" from "$1")
    # buildah would mount a folder of its own over the test's volume.
    "${buildah[@]}" config --volume /data- "$container"
    # buildah runs no entrypoint by itself. The volume is new, and root's.
    local volume entrypoint run ping='until redis-cli -s /data/socket ping >/dev/null 2>&1; do sleep 0.1; done' arguments
    volume=$(mktemp -d -p "$scratch")
    entrypoint=$("${buildah[@]}" inspect --type image --format '{{index .OCIv1.Config.Entrypoint 0}}' "$1")
    run=("${buildah[@]}" run --volume "$volume:/data" "$container" "$entrypoint")
    says "$2" "${run[@]}" --version
    prints 0,/data "${run[@]}" sh -c 'id -u; pwd; for tool in cc gcc rustc cargo make; do command -v $tool || true; done'
    for arguments in "--appendonly yes --port 0 --unixsocket socket" my.conf; do
        [[ $arguments != my.conf ]] || printf 'port 0\nunixsocket socket\nappendonly yes\n' >"$volume/my.conf"
        # shellcheck disable=SC2086 # One word for each.
        timeout 60 "${run[@]}" $arguments &
        says "+ziplist-rs-$VERSION" "${run[@]}" timeout 30 sh -ec "$ping; redis-cli -s socket rpush list a; redis-cli -s socket info server"
        "${run[@]}" sh -c 'redis-cli -s socket llen list; redis-cli -s socket shutdown' >"$scratch/length"
        wait $!
    done
    prints 2 cat "$scratch/length"
    [[ $1 != default ]] || has_safe_defaults
    "${run[@]}" ziplist-rs apply --status /usr/local/bin/redis-server
    [[ $1 != default ]] || "${run[@]}" grep CVE-2025-49844 /usr/local/share/doc/redis/changelog
    "${buildah[@]}" rm "$container"
    "${buildah[@]}" rmi "$1"
}

check "Packages: make deb has no lintian error, and runs in a clean Debian" our_packages_install_and_run
check "Packages: Debian 12's redis, rebuilt" rebuilt_package_runs bookworm redis cargo-web
check "Packages: Debian 13's valkey, rebuilt" rebuilt_package_runs trixie valkey cargo
check "Packages: the default image, of the distribution's source" image_runs default v=8.
check "Packages: an image of a pinned release" image_runs pinned v=7.0.15 --build-arg RELEASE=7.0.15
check "Packages: an image of the user's own tree" image_runs own v=8.1.1 --build-context "tree=$(scripts/get-redis valkey-8.1.1)" \
    --build-arg "MAKE_FLAGS=OPTIMIZATION=-O1"
