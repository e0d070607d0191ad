# shellcheck shell=bash disable=SC2154 # These files share apply's variables.
# The quicklist's functions share its structs and each other's notes, so it is all or nothing.

# What layout.c prints with the quicklist.h in $src.
layout() {
    in_tree -iquote . -x c - -o "$work/layout" <"$ROOT/redis-patch/lib/layout.c" 2>/dev/null && "$work/layout"
}

check_quicklist_layout() {
    local ours theirs
    # shellcheck disable=SC2034 # in_tree reads both.
    ours=$(tree_flags=() && src=$ROOT/include && layout) || die "$cc cannot build and run a program here"
    if ! theirs=$(layout); then
        leave_out quicklist "its structs have other fields than those of Redis 7.0 to 8.0"
    elif [[ $theirs != "$ours" ]]; then
        leave_out quicklist "its struct layout is not ours, from $(grep -vxF -m1 "$ours" <<<"$theirs" | cut -d' ' -f1) on"
    fi
}

# Ours calls our own listpack, so it cannot follow what the tree has changed in that.
leave_out_a_partial_quicklist() {
    local name reason
    wants quicklist || return 0
    while IFS=$'\t' read -r name reason; do
        if grep -qx "$name" "$work/quicklist.declared"; then
            leave_out quicklist "its $name is not ours ($reason)"
            return
        elif undefined_in "$work/quicklist.o" | grep -x "$name" >/dev/null; then
            leave_out quicklist "it calls $name, which stays in C"
            return
        fi
    done <"$work/kept"
    wants listpack || leave_out quicklist "its nodes are listpacks, which stay in C"
}
