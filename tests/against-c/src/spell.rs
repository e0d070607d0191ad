//! Writes lists the way other programs may: with fields wider than they need be, and digits left
//! as text. It shares no code with the library.

use crate::Format;

pub const HAS_METADATA_ENTRIES: bool = cfg!(fact = "metadata-entries");
pub const METADATA: u8 = 0xf5;

#[derive(Clone, Debug)]
pub struct Spelling {
    pub text: Vec<u8>,
    /// How many steps wider than needed the integer or the string's length is.
    pub widening: usize,
    pub keeps_digits: bool,
    pub has_wide_prevlen: bool,
    /// Only in a listpack.
    pub is_metadata: bool,
}

impl Spelling {
    pub fn shortest(text: Vec<u8>) -> Self {
        Self { text, widening: 0, keeps_digits: false, has_wide_prevlen: false, is_metadata: false }
    }

    /// Every form that can hold the value, narrowest first.
    fn forms(&self, format: Format) -> Vec<Vec<u8>> {
        let parsed = str::from_utf8(&self.text).ok().and_then(|text| text.parse::<i64>().ok());
        let number = parsed.filter(|n| !self.keeps_digits && n.to_string().as_bytes() == self.text);
        let Some(n) = number else {
            let len = self.text.len() as u32;
            let [high, low] = (len as u16).to_be_bytes();
            let headers = match format {
                Format::Ziplist => [
                    (64, vec![low]),
                    (16384, vec![0x40 | high, low]),
                    (u32::MAX, [&[0x80][..], &len.to_be_bytes()].concat()),
                ],
                Format::Listpack => [
                    (64, vec![0x80 | low]),
                    (4096, vec![0xe0 | high, low]),
                    (u32::MAX, [&[0xf0][..], &len.to_le_bytes()].concat()),
                ],
            };
            let fitting = headers.into_iter().filter(|(bound, _)| len < *bound);
            return fitting.map(|(_, header)| [header, self.text.clone()].concat()).collect();
        };
        let with_tag = |tag: u8, width: usize| {
            let unused = 64 - 8 * width;
            (n << unused >> unused == n).then(|| [&[tag], &n.to_le_bytes()[..width]].concat())
        };
        let forms = match format {
            Format::Ziplist => [
                (0..=12).contains(&n).then(|| vec![0xf1 + n as u8]),
                with_tag(0xfe, 1),
                with_tag(0xc0, 2),
                with_tag(0xf0, 3),
                with_tag(0xd0, 4),
                with_tag(0xe0, 8),
            ],
            Format::Listpack => [
                (0..128).contains(&n).then(|| vec![n as u8]),
                (-4096..4096).contains(&n).then(|| vec![0xc0 | (n >> 8) as u8 & 0x1f, n as u8]),
                with_tag(0xf1, 2),
                with_tag(0xf2, 3),
                with_tag(0xf3, 4),
                with_tag(0xf4, 8),
            ],
        };
        forms.into_iter().flatten().collect()
    }
}

/// A sound list, and where each entry starts. No entry may reach 2 MiB.
pub fn list(format: Format, entries: &[Spelling]) -> (Vec<u8>, Vec<usize>) {
    let mut bytes = vec![0; format.header_len()];
    let mut starts: Vec<usize> = Vec::new();
    for entry in entries {
        let previous_size = starts.last().map_or(0, |start| bytes.len() - start);
        starts.push(bytes.len());
        let forms = entry.forms(format);
        let form = &forms[entry.widening.min(forms.len() - 1)];
        if format == Format::Listpack {
            let form = [&[METADATA][..entry.is_metadata.into()], form].concat();
            let width = [128, 16383].iter().filter(|&&bound| form.len() >= bound).count();
            bytes.extend(&form);
            bytes.push((form.len() >> (7 * width)) as u8);
            bytes.extend((0..width).rev().map(|group| (form.len() >> (7 * group)) as u8 | 0x80));
            continue;
        }
        if previous_size >= 254 || entry.has_wide_prevlen {
            bytes.push(0xfe);
            bytes.extend((previous_size as u32).to_le_bytes());
        } else {
            bytes.push(previous_size as u8);
        }
        bytes.extend(form);
    }
    bytes.push(0xff);
    let size = bytes.len() as u32;
    bytes[..4].copy_from_slice(&size.to_le_bytes());
    if format == Format::Ziplist {
        bytes[4..8].copy_from_slice(&(*starts.last().unwrap_or(&10) as u32).to_le_bytes());
    }
    set_count(
        format,
        &mut bytes,
        entries.iter().filter(|it| !it.is_metadata).count().min(0xffff) as u16,
    );
    (bytes, starts)
}

pub fn set_count(format: Format, bytes: &mut [u8], count: u16) {
    bytes[format.header_len() - 2..][..2].copy_from_slice(&count.to_le_bytes());
}

/// Spaces are ignored.
pub fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<u8> =
        text.chars().filter(|c| *c != ' ').map(|c| c.to_digit(16).unwrap() as u8).collect();
    digits.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect()
}
