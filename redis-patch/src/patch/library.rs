//! Cuts the library down to what was proved, and writes the C that lets it take those functions' place.

use std::path::{Path, PathBuf};

use super::plan::{Format, Names, Plan};
use super::proof::Compiled;
use crate::Result;
use crate::banner::{REPORT_PREFIX, is_plain};

/// Makes an object that has only these `functions` of the `whole` library, and the code that they
/// need.
pub fn cut(compiled: &Compiled, whole: &Path, functions: &Names) -> Result<PathBuf> {
    let tools = &compiled.tools.target;
    let joined = compiled.object("library-uncut");
    tools.join(&[whole.into()], functions, &joined)?;
    tools.keep_global(functions, &joined, &compiled.object("library"))?;
    Ok(compiled.object("library"))
}

/// Returns pragmas that make the functions weak, so that the linker prefers the library's. They
/// must come before the definitions.
pub fn weakening_pragmas<'a>(functions: impl IntoIterator<Item = &'a String>) -> String {
    functions.into_iter().map(|name| format!("#pragma weak {name}\n")).collect()
}

/// Returns the macro that enables the part of bindings.h that only this format needs, if any:
/// compression for the quicklist, or the host's random numbers for the listpack.
pub fn optional_bindings(plan: &Plan, format: Format) -> &'static str {
    match format {
        Format::Quicklist if plan.wants(format) => "#define ZIPLIST_RS_HAS_QUICKLIST\n",
        Format::Listpack if plan.facts.iter().any(|fact| fact == "thread-random") => {
            "#define ZIPLIST_RS_HAS_THREAD_RANDOM\n"
        }
        _ => "",
    }
}

/// The macros from which bindings.h makes the text that `apply --status` reads.
pub fn report_macros(compiled: &Compiled, plan: &Plan) -> String {
    let target = format!("target: {}", compiled.tools.target.target);
    let lines = [target].into_iter().chain(plan.report()).map(|line| {
        format!("    \"{REPORT_PREFIX}{}\\n\" \\\n", line.replace(|it| !is_plain(it), "'"))
    });
    format!(
        "#define ZIPLIST_RS_BANNER \"{}\"\n#define ZIPLIST_RS_REPORT \\\n{}    \"\"\n",
        plan.banner(),
        String::from_iter(lines)
    )
}
