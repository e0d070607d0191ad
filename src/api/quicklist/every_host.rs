//! Runs each host's rules in one build. It uses the Rust chain, which panics if the rules of
//! `Chain` are broken.

use std::collections::VecDeque;

use super::arena::{Arena, Host};
use crate::quicklist::{Chain, Cursor, Deque, Node, Packing, Rules, Settings, Side};
use crate::{ListpackFormat, Value, ZiplistFormat};

const REDIS_6_2: Rules = Rules::with_ziplist_nodes(true);
const REDIS_6_0: Rules =
    Rules { has_early_depth_pass: true, replaces_by_delete: true, ..REDIS_6_2 };
const REDIS_5: Rules = Rules { settings_wrap: true, ..REDIS_6_0 };
const REDIS_7: Rules = Rules::with_ziplist_nodes(false);
const REDIS_8: Rules =
    Rules { has_exact_limits: true, merges_after_replace: true, is_large_by_fill: true, ..REDIS_7 };

macro_rules! hosts {
    ($($name:ident: $format:ty, $rules:expr;)*) => {$(
        #[test]
        fn $name() {
            struct Own;
            impl Host for Own {
                const RULES: Rules = $rules;
            }
            for (fill, depth) in [(0, 1), (3, 0), (3, 1), (4, 2), (-1, 1)] {
                holds_what_a_deque_holds::<$format, Own>(Settings { fill, depth, threshold: 0 });
            }
        }
    )*};
}

hosts! {
    redis_5: ZiplistFormat, REDIS_5;
    redis_6_0: ZiplistFormat, REDIS_6_0;
    redis_6_2: ZiplistFormat, REDIS_6_2;
    redis_7: ListpackFormat, REDIS_7;
    redis_8_and_valkey: ListpackFormat, REDIS_8;
}

fn holds_what_a_deque_holds<F: Packing, H: Host>(settings: Settings) {
    let mut list = Deque { chain: Arena::<F, H>::new(settings) };
    let mut model = VecDeque::new();
    let mut random = fastrand::Rng::with_seed(1);
    let mut below = |bound: usize| random.usize(..bound);
    let as_text = |value: Value| Ok(value.to_string().into_bytes());
    for step in 0..2000 {
        let text = format!("{step:x<len$}", len = [1, 60, 300, 5000][below(4)]).into_bytes();
        let side = Side::BOTH[below(2)];
        let index = below(model.len().max(1));
        let place = |list: &mut Deque<_>| {
            let (node, index) = list.locate(index as i64).unwrap();
            list.place(node, index).unwrap()
        };
        match if model.is_empty() { 0 } else { below(8) } {
            0..3 => {
                list.push(side, &text).unwrap();
                model.insert(if side == Side::Head { 0 } else { model.len() }, text);
            }
            3 => {
                let expected =
                    if side == Side::Head { model.pop_front() } else { model.pop_back() };
                assert_eq!(list.pop(side, as_text).unwrap(), expected);
            }
            4 | 5 => {
                let place = place(&mut list);
                list.insert(place, side, &text).unwrap();
                model.insert(index + side as usize, text);
            }
            6 => {
                let place = place(&mut list);
                list.replace(place, &text).unwrap();
                model[index] = text;
            }
            _ => {
                let count = 1 + below(6);
                list.remove_range(index as i64, count).unwrap();
                model.drain(index..model.len().min(index + count));
            }
        }
        let counted = list.nodes(side).map(|id| usize::from(list.chain.node(id).marks().count));
        assert_eq!([counted.sum(), list.chain.values()], [model.len(); 2]);
    }
    let mut cursor = Cursor::from_end(&list, Side::Head);
    for expected in model {
        cursor.step(&mut list).unwrap();
        assert_eq!(as_text(cursor.read(&list).unwrap().unwrap().value), Ok(expected));
    }
}
