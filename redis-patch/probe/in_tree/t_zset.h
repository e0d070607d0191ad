/* The tree's sorted-set functions, with types that need none of its headers. They are linked in
 * only when they are probed. */

#define IN_TREE __attribute__((weak))

typedef struct {
    const unsigned char *text;
    unsigned len;
    /* -1 is below all members, and 1 above all. */
    int infinity, is_exclusive;
} MemberEnd;

typedef struct {
    double score;
    int is_exclusive;
} ScoreEnd;

/* What a counting loop leaves: the count, and where it has stopped. */
typedef struct {
    unsigned long count;
    unsigned char *member, *score;
} Counted;

/* Whether the functions ask this library before they walk. */
extern int probe_asks_library;

IN_TREE unsigned char *tree_insert(unsigned char *list, const unsigned char *member, unsigned len, double score);
IN_TREE unsigned char *tree_by_score(unsigned char *list, int is_last, ScoreEnd min, ScoreEnd max);
IN_TREE unsigned char *tree_by_member(unsigned char *list, int is_last, MemberEnd min, MemberEnd max);
IN_TREE long tree_rank(unsigned char *list, const unsigned char *member, unsigned len, int is_reversed, double *score);
IN_TREE unsigned char *tree_find(unsigned char *list, const unsigned char *member, unsigned len, double *score);
IN_TREE unsigned char *tree_move(unsigned char *list, const unsigned char *member, unsigned len, double score);
IN_TREE Counted tree_count_by_score(unsigned char *list, ScoreEnd min, ScoreEnd max);
IN_TREE Counted tree_count_by_member(unsigned char *list, MemberEnd min, MemberEnd max);
IN_TREE int tree_has_listpacks(void);
