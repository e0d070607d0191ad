//! The text of `quicklistRepr`.

use super::{Chain, Deque, Node, Side};
use crate::error::Result;
use crate::list::repr::Printer;
use crate::list::{Blob, Buffer};
use crate::{ListpackFormat, listpack};

impl<C: Chain<Format = ListpackFormat>> Deque<C> {
    pub fn dump(
        &self,
        bookmarks: usize,
        has_values: bool,
        out: &mut Printer<impl FnMut(&[u8])>,
    ) -> Result<()> {
        let settings = self.chain.settings();
        writeln!(out, "{{count : {}}}\n{{len : {}}}", self.chain.values(), self.chain.len());
        writeln!(out, "{{fill : {}}}\n{{compress : {}}}", settings.fill, settings.depth);
        writeln!(out, "{{bookmark_count : {bookmarks}}}");
        for (number, id) in self.nodes(Side::Head).enumerate() {
            let marks = self.marks(id);
            writeln!(out, "{{quicklist node({number})");
            writeln!(
                out,
                "{{container : {}, encoding: {}, size: {}, count: {}, recompress: {}, attempted_compress: {}}}",
                if marks.is_plain { "PLAIN" } else { "PACKED" },
                if self.is_compressed(id) { "LZF" } else { "RAW" },
                self.chain.node(id).size(),
                marks.count,
                u8::from(marks.recompress),
                u8::from(marks.attempted_compress),
            );
            if !has_values {
                continue;
            }
            let raw = self.raw_copy(id)?;
            if marks.is_plain {
                write!(out, "{{ entry : ");
                out.write_bytes(raw.bytes().split(|&byte| byte == 0).next().unwrap_or_default());
                writeln!(out, " }}");
            } else {
                writeln!(out, "{{ listpack:");
                listpack::dump(Blob::new(raw.bytes())?, out)?;
                writeln!(out, "}}");
            }
            writeln!(out, "}}");
        }
        Ok(())
    }
}
