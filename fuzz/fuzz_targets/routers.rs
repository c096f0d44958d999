//! The trie, unary and displaced routers against plain lists, on every CPU backend.

#![no_main]

use succinct_hash::bits::{Backend, BitString, Width, dispatch_widest, padded_bytes, read};
use succinct_hash::router::{
    Cell, DisplacedRouter, Home, Location, Route, TrieRouter, UnaryRouter,
};
use succinct_hash_fuzz::{Input, sorted};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = &mut Input::new(bytes);
    match input.int(0..=2_u8) {
        0 => trie(input),
        1 => dispatch_widest!(input.cpu(), |backend| unary(backend, input)),
        _ => dispatch_widest!(input.cpu(), |backend| displaced(backend, input)),
    }
});

fn trie(input: &mut Input) {
    let (mut bits, mut model) = (BitString::new(), Vec::<(u64, u64)>::new());
    while input.has_more() && model.len() < 100 {
        let router = TrieRouter::new(bits.as_bit_str());
        let (action, hash, value) = (input.int(0..=3_u8), input.key(), input.key());
        // The oracle tells keys apart by their values.
        if model.iter().any(|pair| pair.1 == value) {
            continue;
        }
        assert_eq!(router.removed(hash, value), None);
        let at = input.int(0..=model.len());
        bits = match (action, model.get(at).copied()) {
            (0, Some((hash, old))) => {
                model.swap_remove(at);
                router.removed(hash, old).unwrap()
            }
            (1, Some((hash, old))) => {
                model[at].1 = value;
                router.replaced(hash, old, value).unwrap()
            }
            _ => {
                model.push((hash, value));
                router.inserted(hash, value, |v| model.iter().find(|pair| pair.1 == v).unwrap().0)
            }
        };
    }
    let router = TrieRouter::new(bits.as_bit_str());
    assert_eq!(sorted(router.values()), sorted(model.iter().map(|pair| pair.1)));
    for &(hash, _) in &model {
        let tied = model.iter().filter(|pair| pair.0 == hash).map(|pair| pair.1);
        assert_eq!(sorted(router.candidates(hash)), sorted(tied));
    }
    assert_eq!(bits.len(), TrieRouter::build(&mut model).len());
}

fn unary(backend: impl Backend, input: &mut Input) {
    let (first_bit, homes, slots) = (input.int(0..=70), input.int(1..=300), input.int(1..=400));
    let end = first_bit + homes + slots + 1;
    let mut bytes = vec![0xff; padded_bytes(end)];
    let router = UnaryRouter::new(first_bit, homes);
    let (mut counts, mut keys) = (vec![0; homes], 0);
    while input.has_more() {
        let (home, adds, repeats) = (input.int(0..=homes - 1), input.flag(), input.int(0..=70));
        let (first, offset): (usize, usize) = (counts[..home].iter().sum(), input.int(0..=255));
        if adds {
            for _ in 0..repeats.min(slots - keys) {
                router.insert(backend, &mut bytes, home, first + offset % (counts[home] + 1), keys);
                (counts[home], keys) = (counts[home] + 1, keys + 1);
            }
        } else {
            for _ in 0..repeats.min(counts[home]) {
                router.remove(backend, &mut bytes, home, first + offset % counts[home], keys);
                (counts[home], keys) = (counts[home] - 1, keys - 1);
            }
        }
        assert_eq!(router.keys(backend, &bytes), keys);
    }
    let mut first = 0;
    for (home, &count) in counts.iter().enumerate() {
        assert_eq!(router.run(backend, &bytes, home), first..first + count);
        match router.run_mask(backend, &bytes, home) {
            Some((start, u64::MAX)) => assert!(start == first && count > 56),
            Some(run) => assert_eq!(run, (first, Width::new(count as u32).mask())),
            None => assert!(home + first >= 248),
        }
        if let Some(run) = router.run_mask_around(backend, &bytes, home, first ^ first_bit) {
            assert_eq!(run, (first, Width::new(count as u32).mask()));
        }
        first += count;
    }
    let mut neighbours = (0..first_bit).chain(end - 1..8 * bytes.len() - 64);
    assert!(neighbours.all(|bit| read(&bytes, bit, Width::new(1)) == 1));
}

fn displaced(backend: impl Backend, input: &mut Input) {
    let (first_byte, capacity) = (input.int(0..=9), input.int(0..=300));
    let last_home = Home(input.int(0..=(1 << 24) - 1) >> input.int(0..=24_u32));
    let router = DisplacedRouter::new(first_byte, capacity, last_home);
    let mut bytes = vec![0; first_byte as usize + router.bytes()];
    router.clear(&mut bytes);
    let last_location = DisplacedRouter::locations(last_home) as u32 - 1;
    let mut model = Vec::<Route>::new();
    while input.has_more() {
        let home = Home(input.int(0..=last_home.0));
        let location = Location(input.int(0..=last_location));
        let known = model.iter().position(|route| route.location == location);
        let leading = router.leading_to(&bytes, location).map(|(_, route)| route);
        assert_eq!(leading, known.map(|at| model[at]));

        let end = Home(input.int(home.0..=last_home.0));
        let least = model.iter().map(|route| route.home).filter(|at| (home..=end).contains(at));
        let first = router.first_in(backend, &bytes, home..=end);
        assert_eq!(first.map(|(_, route)| route.home), least.min());

        if input.int(0..=3_u8) == 0 && !model.is_empty() {
            let route = model.swap_remove(input.int(0..=model.len() - 1));
            let (cell, _) = router.leading_to(&bytes, route.location).unwrap();
            router.remove(&mut bytes, cell);
        } else if known.is_none() && router.has_room(&bytes) {
            let cell = router.seek(backend, &bytes, home);
            router.insert(&mut bytes, cell, Route { home, location });
            model.push(Route { home, location });
        }
    }
    for &Route { home, .. } in &model {
        assert!(router.may_hold(backend, &bytes, home));
        let cells = std::iter::successors(Some(router.seek(backend, &bytes, home)), |cell| {
            Some(cell.next())
        });
        let found = cells.map_while(|cell| router.get_of(&bytes, cell, home));
        let wanted = model.iter().filter(|route| route.home == home);
        assert_eq!(sorted(found.map(|at| at.location)), sorted(wanted.map(|at| at.location)));
    }
    let homes = router.routes_from(&bytes, Cell::default()).map(|(_, route)| route.home);
    assert_eq!(homes.collect::<Vec<_>>(), sorted(model.iter().map(|route| route.home)));
}
