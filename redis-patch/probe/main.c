/* Usage: probe CONSTANTS facts | CONSTANTS [--walking | --asking] FUNCTION...
 *
 * Prints a host's facts, or a transcript of those functions. A function that is not linked in
 * must not be named. The current folder gets a scratch file.
 *
 * After an option, the functions are searches of t_zset.c, which only walk, or ask the library. */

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
    for (const Probe *probe = tagged_probes; probe->function; probe++)
        if (is_named(probe->function, argv + 2)) sweep(probe, samples[LISTPACK], edges);
    probe_quicklist_edges(argv + 2, edges);
    probe_quicklist_steps(argv + 2);
    if (is_named("facts", argv + 2)) {
#define ASK(name) if (fact_##name && holds(fact_##name, &samples[LISTPACK][ONE])) print_fact(#name);
        EACH_BEHAVIOUR(ASK)
    }
    return 0;
}
