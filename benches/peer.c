/* Gives a tree's listpack the signatures of Redis 7.0, which the benchmark calls. */

#include <stddef.h>
#include <stdint.h>

#include "listpack.h"

typedef unsigned char *List;
typedef int Validate(List, size_t, int, listpackValidateEntryCB, void *);
typedef int AlwaysDeep(List, size_t, listpackValidateEntryCB, void *);
typedef void Pairs(List, unsigned, listpackEntry *, listpackEntry *);
typedef void Tuples(List, unsigned, listpackEntry *, listpackEntry *, int);
typedef unsigned DistinctPairs(List, unsigned, listpackEntry *, listpackEntry *);
typedef unsigned DistinctTuples(List, unsigned, listpackEntry *, listpackEntry *, int);

/* The function if it has that type, or else NULL. */
#define AS(Type, function) _Generic(&function, Type *: function, default: (Type *)NULL)

int peer_lpValidateIntegrity(List list, size_t size, int deep, listpackValidateEntryCB accept, void *data) {
    Validate *validate = AS(Validate, lpValidateIntegrity);
    AlwaysDeep *always_deep = AS(AlwaysDeep, lpValidateIntegrity);
    return validate ? validate(list, size, deep, accept, data) : always_deep(list, size, accept, data);
}

void peer_lpRandomPairs(List list, unsigned count, listpackEntry *keys, listpackEntry *values) {
    Pairs *pairs = AS(Pairs, lpRandomPairs);
    Tuples *tuples = AS(Tuples, lpRandomPairs);
    pairs ? pairs(list, count, keys, values) : tuples(list, count, keys, values, 2);
}

unsigned peer_lpRandomPairsUnique(List list, unsigned count, listpackEntry *keys, listpackEntry *values) {
    DistinctPairs *pairs = AS(DistinctPairs, lpRandomPairsUnique);
    DistinctTuples *tuples = AS(DistinctTuples, lpRandomPairsUnique);
    return pairs ? pairs(list, count, keys, values) : tuples(list, count, keys, values, 2);
}
