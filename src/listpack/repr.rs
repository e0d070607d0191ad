//! The text of `lpRepr`.

use super::Blob;
use crate::error::Result;
use crate::list::repr::Printer;
use crate::value::{MAX_DECIMAL_LEN, Value, format_decimal};

pub fn dump(list: Blob, out: &mut Printer<impl FnMut(&[u8])>) -> Result<()> {
    let body = list.body();
    writeln!(out, "{{total bytes {}}} {{num entries {}}}", list.size(), list.count()?);
    let mut at = list.head();
    let mut index = 0;
    while let Some(entry) = list.entry_or_end(at)? {
        writeln!(out, "{{\n\taddr: 0x{:08x},", body.as_ptr().addr() + at);
        writeln!(out, "\tindex: {index:2},\n\toffset: {at},");
        writeln!(out, "\thdr+entrylen+backlen: {:2},", entry.size());
        writeln!(out, "\thdrlen: {:3},", entry.payload - at);
        writeln!(out, "\tbacklen: {:2},", entry.end - entry.payload_end);
        writeln!(out, "\tpayload: {}", entry.payload_end - entry.payload);
        out.hex_line(&body[at..entry.end]);
        match list.value(&entry) {
            Value::Bytes(text) => out.preview(text),
            Value::Int(number) => out.preview(format_decimal(number, &mut [0; MAX_DECIMAL_LEN])),
        }
        writeln!(out, "\n}}");
        (at, index) = (list.past_metadata(entry.end), index + 1);
    }
    writeln!(out, "{{end}}\n");
    Ok(())
}
