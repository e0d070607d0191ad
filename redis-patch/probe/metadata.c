/* Probes of the functions for metadata entries. Some of the sample lists contain such entries. */

#include "probe.h"

#ifdef ZIPLIST_METADATA_ENTRIES
static bool is_metadata(const Call *call) { return *call->entry == METADATA; }

static void tell(Call *call) { note(lpIsMetadata(call->entry)); }
static void follow(Call *call) { note_place(call->list, lpGetMetadata(call->list, call->entry)); }
static void start(Call *call) { note_place(call->list, lpStart(call->list)); }

static void read_value(Call *call) {
    if (is_metadata(call)) note(lpGetMetadataValue(call->entry));
}

static void read_any_value(Call *call) {
    Sample sample = spell_metadata(call->number);
    note(lpGetMetadataValue(sample.bytes + sample.offsets[0]));
}

static void remove_one(Call *call) { note_list(lpRemoveMetadata(call->list, call->entry)); }

static void encode(Call *call) {
    Byte encoded[16] = {0};
    uint64_t len = 0;
    lpEncodeIntegerGetType(call->number, encoded, &len);
    note_bytes(encoded, sizeof encoded);
    note((long long)len);
}

static void insert(Call *call) {
    Sample spelled = spell_metadata(call->number);
    /* Take the encoded value from that entry, without its first byte and its backlen. */
    Byte *encoded = spelled.bytes + spelled.offsets[0] + 1;
    uint32_t len = (uint32_t)(spelled.offsets[1] - spelled.offsets[0] - 2);
    for (int where = LP_BEFORE; where <= (call->position < call->sample->count ? LP_REPLACE : LP_BEFORE); where++) {
        Byte *list = copy_of(call->sample), *entry = list + call->sample->offsets[call->position];
        list = lpInsertMetadata(list, encoded, len, entry, where, &entry);
        note_list(list);
        note_place(list, entry);
    }
}
#endif

const Probe metadata_probes[] = {
#ifdef ZIPLIST_METADATA_ENTRIES
    {"lpIsMetadata", tell, LISTS | ENTRIES | THE_END},
    {"lpGetMetadata", follow, LISTS | ENTRIES},
    {"lpGetMetadataValue", read_value, LISTS | ENTRIES},
    {"lpGetMetadataValue", read_any_value, NUMBERS},
    {"lpStart", start, LISTS},
    {"lpRemoveMetadata", remove_one, LISTS | ENTRIES},
    {"lpEncodeIntegerGetType", encode, NUMBERS},
    {"lpInsertMetadata", insert, LISTS | ENTRIES | THE_END | NUMBERS},
#endif
    {NULL, NULL, 0},
};
