/* Added by ziplist-rs. Draws the library out of an archive, and tells this object from one that was
 * built on the C alone. */
const char *ziplistVersion(void);
static const char *(*const ziplist_rs_anchor)(void) __attribute__((used)) = ziplistVersion;
static const char ziplist_rs_mark[] __attribute__((used)) = "built by ziplist-rs";
