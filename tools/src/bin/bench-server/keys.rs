//! The keys that the benchmark works on.

use tools::Result;
use tools::client::Request;
use tools::random::Random;
use tools::server::Server;

/// Of each kind, so that no branch predictor learns them.
const FEW: usize = 32;
/// Hashes of 128 fields that come to 256 MB.
const COLD: usize = 85_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keys {
    Hash(usize),
    ColdHash,
    Set,
    SortedSet,
    List,
    CompressedList,
    LongList,
}

pub fn field(number: usize) -> String {
    format!("field:{}", number * 7919 % 100_003)
}

pub fn short_value(random: &mut Random) -> String {
    match random.one_in(4) {
        true => random.below(100_000).to_string(),
        false => "abcdefghijklmnopqrst"[..3 + random.below(18)].into(),
    }
}

pub fn json_value(random: &mut Random) -> String {
    let (id, user, state) =
        (random.below(100_000), random.below(1000), random.pick(&["new", "done", "late"]));
    format!(r#"{{"id":{id},"user":"u{user}","state":"{state}"}}"#)
}

impl Keys {
    fn count(self) -> usize {
        match self {
            Self::ColdHash => COLD,
            Self::LongList => 1,
            _ => FEW,
        }
    }

    /// Fields, members or values in each.
    pub fn size(self) -> usize {
        match self {
            Self::Hash(fields) => fields,
            Self::ColdHash | Self::Set | Self::SortedSet => 128,
            Self::List | Self::CompressedList => 3000,
            Self::LongList => 10_000_000,
        }
    }

    fn name(self, number: usize) -> String {
        format!("{self:?}:{number}")
    }

    pub fn any(self, random: &mut Random) -> String {
        self.name(random.below(self.count()))
    }

    pub fn create(self, server: &mut Server) -> Result<()> {
        let random = &mut Random(1);
        server.order(&format!(
            "CONFIG SET list-compress-depth {}",
            u8::from(self == Self::CompressedList)
        ))?;
        for number in 0..self.count().min(FEW) {
            for first in (0..self.size()).step_by(1000) {
                let items = first..self.size().min(first + 1000);
                let start = |command| Request::new(command).with(self.name(number));
                server.call(&match self {
                    Self::Hash(_) | Self::ColdHash => items
                        .fold(start("HSET"), |all, n| all.with(field(n)).with(short_value(random))),
                    Self::Set => items.fold(start("SADD"), |all, n| all.with(field(n))),
                    Self::SortedSet => items.fold(start("ZADD"), |all, n| {
                        all.with(random.below(10_000).to_string()).with(field(n))
                    }),
                    Self::CompressedList => {
                        items.fold(start("RPUSH"), |all, _| all.with(json_value(random)))
                    }
                    Self::List | Self::LongList => {
                        items.fold(start("RPUSH"), |all, _| all.with(short_value(random)))
                    }
                })?;
            }
        }
        for model in (0..FEW).filter(|_| self.count() > FEW) {
            let dump = server.call(&Request::new("DUMP").with(self.name(model)))?;
            let copy = |number| {
                Request::new("RESTORE").with(self.name(number)).with("0").with(dump.bytes())
            };
            server.call_all(
                &(model + FEW..self.count()).step_by(FEW).map(copy).collect::<Vec<_>>(),
            )?;
        }
        Ok(())
    }
}
