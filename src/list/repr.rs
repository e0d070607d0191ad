//! The printing that `ziplistRepr`, `lpRepr` and `quicklistRepr` share.

use core::fmt;

/// A dump shows only this many bytes of a string.
const PREVIEW_LEN: usize = 40;

/// Sends a dump to a function that takes bytes, since the strings in it need not be UTF-8.
pub struct Printer<W>(pub W);

impl<W: FnMut(&[u8])> Printer<W> {
    /// Lets `write!` print to this without returning a result, since printing cannot fail.
    pub fn write_fmt(&mut self, text: fmt::Arguments) {
        let _always_ok = fmt::write(self, text);
    }

    pub fn write_bytes(&mut self, bytes: &[u8]) {
        self.0(bytes);
    }

    pub fn hex_line(&mut self, bytes: &[u8]) {
        write!(self, "\tbytes: ");
        for byte in bytes {
            write!(self, "{byte:02x}|");
        }
        writeln!(self);
    }

    pub fn preview(&mut self, text: &[u8]) {
        write!(self, "\t[str]");
        self.write_bytes(&text[..text.len().min(PREVIEW_LEN)]);
        if text.len() > PREVIEW_LEN {
            write!(self, "...");
        }
    }
}

impl<W: FnMut(&[u8])> fmt::Write for Printer<W> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.write_bytes(text.as_bytes());
        Ok(())
    }
}
