# shellcheck shell=bash
# What the two builders of Debian packages share.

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
