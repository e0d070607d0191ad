//! Who takes part: this library, the C builds, and perhaps an earlier commit of ours.

use against_c::library::load;
use against_c::{Format, Library};

#[derive(Clone)]
pub struct Contestants {
    pub ours: &'static Library,
    pub peers: Vec<&'static Library>,
    pub earlier: Option<&'static Library>,
}

impl Contestants {
    /// Each is named as `NAME=PATH`.
    pub fn load(format: Format, peers: &[&'static str], earlier: Option<&'static str>) -> Self {
        let open = |argument: &'static str| {
            let (name, path) = argument.split_once('=').expect("NAME=PATH");
            load(name, path, format).map(|library| &*Box::leak(Box::new(library)))
        };
        Self {
            // Called through pointers, as the others are.
            ours: std::hint::black_box(format.ours_unwatched()),
            peers: peers.iter().copied().filter_map(open).collect(),
            earlier: earlier.and_then(open),
        }
    }

    pub fn only(&self, names: &[&str]) -> Self {
        Self {
            peers: self.peers.iter().copied().filter(|peer| names.contains(&peer.name)).collect(),
            ..*self
        }
    }

    pub fn without_redis_6_0(&self) -> Self {
        let peers = self.peers.iter().copied().filter(|peer| peer.newer.is_some()).collect();
        Self { peers, ..*self }
    }
}
