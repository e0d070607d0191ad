/* Usage: probe CONSTANTS facts | CONSTANTS [--walking | --asking] FUNCTION...
 *
 * Prints the host's facts, or a transcript of calls to the named functions. Each of those must be
 * linked in. CONSTANTS is a file of numbers and strings from the tree's source, which are tried as
 * arguments too. The probe writes a scratch file in the current folder.
 *
 * With an option, the functions are those of t_zset.c. With --walking they run only the tree's own
 * code, and with --asking they ask the library first. */

#include "probe.h"

int main(int argc, char **argv) {
    static const Probe *const tables[] = {[ZIPLIST] = ziplist_probes, [LISTPACK] = listpack_probes};
    static Sample samples[COUNT(tables)][SAMPLES];
    if (argc < 3) return 2;
    Edges edges = gather_edges(argv[1]);
    start_transcript();
    if (argv[2][0] == '-') {
        probe_sorted_sets(argv + 3, !strcmp(argv[2], "--asking"), edges);
        return 0;
    }

    for (Format format = ZIPLIST; format <= LISTPACK; format++) {
        spell_samples(format, edges, samples[format]);
        for (const Probe *probe = tables[format]; probe->function; probe++)
            if (is_named(probe->function, argv + 2)) sweep(probe, samples[format], edges);
    }
    for (const Probe *probe = metadata_probes; probe->function; probe++)
        if (is_named(probe->function, argv + 2)) sweep(probe, samples[LISTPACK], edges);
    probe_quicklist_edges(argv + 2, edges);
    probe_quicklist_steps(argv + 2);
    if (is_named("facts", argv + 2)) {
#define ASK(name) if (fact_##name && holds(fact_##name, &samples[LISTPACK][ONE])) print_fact(#name);
        EACH_BEHAVIOUR(ASK)
    }
    return 0;
}
