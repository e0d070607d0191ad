//! The text of `ziplistRepr`.

use super::{Blob, HEADER_LEN, Prevlen, stored_tail};
use crate::error::Result;
use crate::list::repr::Printer;
use crate::value::Value;

pub fn dump(list: Blob, out: &mut Printer<impl FnMut(&[u8])>) -> Result<()> {
    let body = list.body();
    writeln!(out, "{{total bytes {}}} {{num entries {}}}", list.size(), list.stored_count());
    writeln!(out, "{{tail offset {}}}", stored_tail(body));
    let mut at = HEADER_LEN;
    let mut index = 0;
    while let Some(entry) = list.entry_or_end(at)? {
        let prevlen = Prevlen::read(body, at)?;
        writeln!(out, "{{\n\taddr 0x{:08x},", body.as_ptr().addr() + at);
        writeln!(out, "\tindex {index:2},\n\toffset {at:5},");
        writeln!(out, "\thdr+entry len: {:5},\n\thdr len{:2},", entry.size(), entry.payload - at);
        writeln!(out, "\tprevrawlen: {:5},\n\tprevrawlensize: {:2},", prevlen.size, prevlen.width);
        writeln!(out, "\tpayload {:5}", entry.end - entry.payload);
        out.hex_line(&body[at..entry.end]);
        match list.value(&entry) {
            Value::Bytes(text) => out.preview(text),
            Value::Int(number) => write!(out, "\t[int]{number}"),
        }
        writeln!(out, "\n}}");
        (at, index) = (entry.end, index + 1);
    }
    writeln!(out, "{{end}}\n");
    Ok(())
}
