//! No memory, long cascades and threads. c-tests/huge.c has the lists of 1 and 4 GiB.

use std::thread;

use against_c::catch::{Failure, attempt};
use against_c::memory::{self, Mode, with_mode};
use against_c::spell::{self, Spelling};
use against_c::{Format, List, Slot};

#[test]
fn a_failed_allocation_is_reported_and_changes_nothing() {
    let calls: [fn(&mut List, &mut List); 8] = [
        |list, _| drop(List::new(list.library)),
        |list, _| list.push_back(&[b'a'; 300]),
        |list, _| list.push_front(&[b'a'; 300]),
        |list, _| list.insert(list.index(1), &[b'a'; 300]),
        |list, _| list.replace(list.index(0), &[b'a'; 300]),
        |list, _| list.push_back(unsafe { std::slice::from_raw_parts(list.start, 4) }),
        |list, other| _ = list.merge(other),
        |list, _| {
            let mut slot = Slot::UNSET;
            unsafe { (list.library.newer().random_pairs)(list.start, 1, &mut slot, &mut slot) }
        },
    ];
    for format in Format::BOTH {
        let [mut list, mut other] = [(); 2].map(|()| List::of(format.ours(), &["key", "value"]));
        let before = list.bytes().to_vec();
        for call in calls {
            let outcome = with_mode(Mode::Refusing, || attempt(|| call(&mut list, &mut other)));
            assert!(
                matches!(&outcome, Err(Failure::Reported(why)) if why.contains("out of memory")),
                "{outcome:?}"
            );
            assert_eq!([list.bytes(), other.bytes()], [&before; 2]);
        }
    }
}

#[test]
fn a_delete_succeeds_even_if_the_block_cannot_shrink() {
    for format in Format::BOTH {
        let mut list = List::of(format.ours(), &["a", "b"]);
        with_mode(Mode::Refusing, || list.delete(list.index(0)));
        assert_eq!(list.bytes(), List::of(format.oracle(), &["b"]).bytes());
    }
}

/// `make bench` shows that its time is in proportion.
#[test]
fn a_long_cascade_takes_one_realloc_and_no_other_memory() {
    for count in [10_000, 100_000] {
        let (bytes, _) =
            spell::list(Format::Ziplist, &vec![Spelling::shortest(vec![b'a'; 250]); count]);
        let [mut ours, mut c] = [Format::Ziplist.ours(), Format::Ziplist.oracle()]
            .map(|library| List::from_bytes(library, &bytes));
        c.push_front(&[b'b'; 251]);
        let calls = memory::calls();
        ours.push_front(&[b'b'; 251]);
        assert_eq!(memory::calls() - calls, 1);
        assert_eq!(unsafe { memory::block_size(ours.start.cast()) }, bytes.len() + 254 + 4 * count);
        assert!(ours.bytes() == c.bytes());
    }
}

#[test]
fn threads_edit_their_own_lists_and_read_a_shared_one() {
    for format in Format::BOTH {
        let keys: Vec<_> = (0..400).map(|n| format!("key:{n}")).collect();
        let shared = List::of(format.ours(), &keys);
        let (address, expected) = (shared.start.expose_provenance(), shared.bytes());
        let work = || {
            let start = std::ptr::with_exposed_provenance_mut(address);
            let shared = std::mem::ManuallyDrop::new(List { library: format.ours(), start });
            for _ in 0..20 {
                let mut own = List::new(format.ours());
                for (index, key) in keys.iter().enumerate() {
                    let found = shared.find(shared.head(), key.as_bytes(), 0);
                    assert_eq!(found, shared.index(index as i32));
                    own.push_back(&shared.read(found).text());
                }
                assert_eq!(own.bytes(), expected);
            }
        };
        thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(work)));
    }
}
