# shellcheck shell=bash
# What the builders of Debian packages, and of the image, share.

# Whoever builds a package is its maintainer. The domain .invalid stands for having no address.
MAINTAINER="${DEBFULLNAME:-ziplist-rs local build} <${DEBEMAIL:-nobody@ziplist-rs.invalid}>"

# changelog_entry SOURCE VERSION SUITE TEXT
changelog_entry() {
    printf '%s (%s) %s; urgency=medium\n\n  * %s\n\n -- %s  %s\n\n' "$1" "$2" "$3" "$4" "$MAINTAINER" "$(date -R ${SOURCE_DATE_EPOCH:+-d "@$SOURCE_DATE_EPOCH"})"
}

# copyright_paragraph FILES LICENCE_NAME
copyright_paragraph() {
    printf '\nFiles: %s\nCopyright: %s\n' "$1" "$(sed -n 's/^Copyright (c) //p' "$ROOT/LICENSE")"
    echo 'Comment: This is ziplist-rs. What is built from it also holds parts of the Rust standard'
    echo ' library and of the crates in its vendor folder, which have their own licences (MIT, among others).'
    echo "License: $2"
    sed '1,/^Redistribution/{/^Redistribution/!d}; s/^$/./; s/^/ /' "$ROOT/LICENSE"
}

# download_source PACKAGE FOLDER: leaves this distribution's newest source of it in FOLDER/download.
# The system's sources, security among them, are taken as sources of source, in a list of our own.
download_source() {
    local apt=(apt-get -o "Dir::Etc::sourcelist=$2/sources.list" -o "Dir::Etc::sourceparts=$2/parts"
        -o "Dir::State::lists=$2/lists" -o "Dir::Cache=$2/cache")
    mkdir -p "$2"/{lists/partial,cache,parts,download}
    # shellcheck disable=SC2016 # apt expands these.
    apt-get indextargets --no-release-info --format 'deb-src $(REPO_URI) $(RELEASE) $(COMPONENT)' 'Created-By: Packages' |
        sort -u >"$2/sources.list"
    # Another maker's repository may have no source, or a key that only its own entry names.
    "${apt[@]}" update || true
    (cd "$2/download" && "${apt[@]}" source --download-only --only-source "$1")
}
