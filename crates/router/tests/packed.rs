//! The packed tables' two routers against sorted lists, on every backend.

use quickcheck::{Gen, QuickCheck};
use succinct_hash_bits::{Backend, Cpu, dispatch_widest, padded_bytes};
use succinct_hash_router::{Cell, DisplacedRouter, Home, Location, Route, UnaryRouter};

/// Each step inserts at a home, or removes the entry at an index.
type Steps = Vec<(Option<u16>, u16)>;

fn check(property: fn(u8, Steps)) {
    QuickCheck::new().rng(Gen::from_size_and_seed(400, 43)).tests(30).quickcheck(property);
}

fn unary(backend: impl Backend, homes: usize, steps: &Steps) {
    let router = UnaryRouter::new(homes % 13, homes);
    let (mut bytes, mut model) = (vec![0xff; padded_bytes(13 + homes + 400)], Vec::new());
    for &(insertion, pick) in steps {
        if let Some(home) = insertion.map(|home| usize::from(home) % homes) {
            let index = model.partition_point(|&other| other <= home);
            router.insert(backend, &mut bytes, home, index, model.len());
            model.insert(index, home);
        } else if let Some(index) = usize::from(pick).checked_rem(model.len()) {
            router.remove(backend, &mut bytes, model[index], index, model.len());
            model.remove(index);
        }
        assert_eq!(router.keys(backend, &bytes), model.len());
        for home in 0..homes {
            let [first, end] =
                [home, home + 1].map(|bound| model.partition_point(|&at| at < bound));
            assert_eq!(router.run(backend, &bytes, home), first..end);
            match router.run_mask_around(backend, &bytes, home, first + home % 9) {
                Some(found) => assert_eq!(found, (first, (1 << (end - first)) - 1)),
                None => assert!(home + first > 260 || end - first > 20),
            }
            match router.run_mask(backend, &bytes, home) {
                Some(found) if end - first <= 56 => {
                    assert_eq!(found, (first, (1 << (end - first)) - 1))
                }
                Some((index, mask)) => assert!(index == first && mask >> 56 != 0),
                None => assert!(home + first >= 249),
            }
        }
    }
}

fn displaced(backend: impl Backend, homes: u32, steps: &Steps) {
    let router = DisplacedRouter::new(3, 100, Home(homes - 1));
    let (mut bytes, mut model) = (vec![0; 3 + router.bytes()], Vec::<Route>::new());
    router.clear(&mut bytes);
    for (&(insertion, pick), location) in steps.iter().zip((0..).map(Location)) {
        if let Some(home) = insertion.filter(|_| router.has_room(&bytes)) {
            let route = Route { home: Home(u32::from(home) % homes), location };
            let cell = router.seek(backend, &bytes, route.home);
            router.insert(&mut bytes, cell, route);
            model.insert(model.partition_point(|other| other.home < route.home), route);
        } else if let Some(index) = usize::from(pick).checked_rem(model.len()) {
            let (cell, route) = router.leading_to(&bytes, model[index].location).unwrap();
            assert_eq!(route, model.remove(index));
            router.remove(&mut bytes, cell);
        }
        let routes = router.routes_from(&bytes, Cell::default()).map(|(_, route)| route);
        assert!(routes.eq(model.iter().copied()));
        for home in (0..homes).map(Home) {
            let first = model.iter().copied().find(|route| route.home == home);
            assert_eq!(router.get_of(&bytes, router.seek(backend, &bytes, home), home), first);
            assert!(first.is_none() || router.may_hold(backend, &bytes, home));
        }
    }
}

#[test]
fn a_unary_router_gives_each_home_its_run() {
    check(|homes, steps| {
        for (cpu, steps) in Cpu::available().map(|cpu| (cpu, &steps)) {
            dispatch_widest!(cpu, |backend| unary(backend, usize::from(homes) + 1, steps));
        }
    });
}

#[test]
fn a_displaced_router_finds_every_route() {
    check(|homes, steps| {
        for (cpu, steps) in Cpu::available().map(|cpu| (cpu, &steps)) {
            dispatch_widest!(cpu, |backend| displaced(backend, u32::from(homes) + 1, steps));
        }
    });
}
