/* Added by ziplist-rs. The reference to ziplistVersion makes the linker pull the library out of an
 * archive. The string distinguishes this object from one that was built from the C alone. */
const char *ziplistVersion(void);
static const char *(*const ziplist_rs_anchor)(void) __attribute__((used)) = ziplistVersion;
static const char ziplist_rs_mark[] __attribute__((used)) = "built by ziplist-rs";
