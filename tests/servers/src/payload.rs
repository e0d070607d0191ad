//! Alters the ziplist or listpack inside the payload that DUMP returns.

/// A DUMP payload, split into one of its ziplists or listpacks and the bytes before and after that.
/// The server must have `rdbcompression no`.
pub struct Payload {
    before: Vec<u8>,
    pub list: Vec<u8>,
    after: Vec<u8>,
}

const CHECKSUM_LEN: usize = 8;

impl Payload {
    /// Finds each list in `dump`: any string that starts with its own size and ends with an end
    /// marker.
    pub fn each_list(dump: &[u8]) -> impl Iterator<Item = Self> {
        let body = &dump[..dump.len().saturating_sub(CHECKSUM_LEN)];
        (0..body.len()).filter_map(move |at| {
            let size = u32::from_le_bytes(*body[at..].first_chunk()?) as usize;
            let (list, after) = body[at..].split_at_checked(size).filter(|_| size > 10)?;
            let before = body[..at].strip_suffix(&*string_length(size))?;
            list.ends_with(&[0xff]).then(|| Self {
                before: before.into(),
                list: list.into(),
                after: after.into(),
            })
        })
    }

    /// Whether the payload's RDB type is one of those that hold ziplists.
    pub fn is_ziplist(&self) -> bool {
        matches!(self.before[0], 10 | 12 | 13 | 14)
    }

    pub fn turn_hash_into_sorted_set(&mut self) {
        self.before[0] = if self.is_ziplist() { 12 } else { 17 };
    }

    pub fn header_len(&self) -> usize {
        if self.is_ziplist() { 10 } else { 6 }
    }

    pub fn count(&self) -> u16 {
        let at = self.header_len() - 2;
        u16::from_le_bytes([self.list[at], self.list[at + 1]])
    }

    pub fn set_count(&mut self, count: u16) {
        let at = self.header_len() - 2;
        self.list[at..at + 2].copy_from_slice(&count.to_le_bytes());
    }

    /// Adds `bytes` and a second end marker after the first.
    pub fn extend_past_the_end(&mut self, bytes: &[u8]) {
        self.list.extend(bytes.iter().chain(&[0xff]));
        let size = self.list.len() as u32;
        self.list[..4].copy_from_slice(&size.to_le_bytes());
    }

    /// Joins the parts and adds the checksum, which gives a payload for RESTORE.
    pub fn sealed(&self) -> Vec<u8> {
        let parts = [&self.before, &string_length(self.list.len()), &self.list, &self.after];
        let body = parts.map(Vec::as_slice).concat();
        [&body[..], &ziplist_rs::CRC64.checksum(&body).to_le_bytes()].concat()
    }
}

fn string_length(len: usize) -> Vec<u8> {
    match len {
        0..0x40 => vec![len as u8],
        0x40..0x4000 => (0x4000 | len as u16).to_be_bytes().into(),
        _ => [&[0x80][..], &(len as u32).to_be_bytes()].concat(),
    }
}
