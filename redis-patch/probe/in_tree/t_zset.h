/* The wrappers in t_zset.c, declared with types that need none of the tree's headers. They are weak
 * symbols, because they are linked in only when sorted sets are probed. */

#define IN_TREE __attribute__((weak))

typedef struct {
    const unsigned char *text;
    unsigned len;
    /* -1 means a limit below all members, and 1 a limit above all members. */
    int infinity, is_exclusive;
} MemberEnd;

typedef struct {
    double score;
    int is_exclusive;
} ScoreEnd;

/* The result of the loop of ZCOUNT or ZLEXCOUNT: the count, and the entries at which it stopped. */
typedef struct {
    unsigned long count;
    unsigned char *member, *score;
} Counted;

/* Whether the tree's functions ask this library first. If not, they only run their own code. */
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
