//! How the library reports a failure through a file's own assert.

use super::list_file::{Compiler, OwnFile};
use crate::Result;
use crate::patch::c_text;

/// Stands for the condition while an assert is expanded.
const CONDITION: &str = "ziplist_rs_condition";
/// This C prints the message on stderr, for an assert that cannot show the message itself.
pub const PRINT: &str = "fprintf(stderr, \"%s\\n\", ziplist_rs_message)";

pub struct Assert {
    pub name: String,
    /// C that fails this assert, and shows `ziplist_rs_message`.
    pub failure: String,
}

impl Assert {
    /// Finds the file's assert. Returns `None` if it has none.
    pub fn of(file: &OwnFile, compiler: &Compiler) -> Result<Option<Self>> {
        let accepts = |statement: &str| {
            let function =
                format!("void ziplist_rs_fail(const char *ziplist_rs_message) {{ {statement}; }}");
            compiler.accepts(file, &format!("#include <stdio.h>\n{function}\n"))
        };
        for name in file.called_with("assert") {
            let plain = format!("{PRINT}; {name}(!\"ziplist-rs has printed the cause on stderr\")");
            if name.to_lowercase().contains("static") || !accepts(&plain)? {
                continue;
            }
            let expansion = compiler.expand(file, &format!("{name}({CONDITION})"))?;
            let failure = match expansion.as_deref().and_then(with_message) {
                Some(failure) if accepts(&failure)? => failure,
                _ => plain,
            };
            return Ok(Some(Self { name: name.into(), failure }));
        }
        Ok(None)
    }
}

/// Most asserts pass the text of their condition to a function. This rewrites an expanded assert so
/// that it always fails, and passes the library's message as that text.
fn with_message(expansion: &str) -> Option<String> {
    let text = format!("\"{CONDITION}\"");
    c_text::tokens(expansion)
        .contains(&&*text)
        .then(|| expansion.replace(&text, "((char *)ziplist_rs_message)").replace(CONDITION, "0"))
}
