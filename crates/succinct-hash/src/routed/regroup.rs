//! Rebuilding one or two facilities as one or two others.

use alloc::vec::Vec;

use succinct_hash_bits::{AllocError, discard};
use succinct_hash_cubby::routed::{Ball, Blueprint, Facility};

use super::{Part, Rehash, Storage, known_bits};
use crate::directory::Prefix;

/// Moves the entries of `sources` to `N` facilities of the given depth: the one that covers them
/// all, or the two halves of the one. Each gets room for its share of `provided` entries.
///
/// Whatever can fail or panic comes before the first entry moves.
pub(super) fn regroup<S: Storage, const M: usize, const N: usize>(
    sources: [(&mut Part<S, S::Router>, Prefix); M],
    format: S::Format,
    depth: u32,
    home_bits: u32,
    provided: usize,
    rehash: &impl Rehash<S>,
) -> Result<[Part<S, S::Router>; N], AllocError> {
    let len = sources.iter().map(|(part, _)| part.facility.len()).sum();
    let (mut hashes, mut balls) = (Vec::new(), Vec::new());
    AllocError::reserve(&mut hashes, len)?;
    for (part, prefix) in &sources {
        let (first, mut own) = (hashes.len(), part.facility.balls()?);
        hashes.resize(first + own.len(), 0);
        for ball in &mut own {
            hashes[first + ball.slot as usize] = known_bits(*prefix, ball.hash);
            ball.slot += first as u32;
        }
        for (slot, hash) in hashes[first..].iter_mut().enumerate() {
            // A hash that has changed is the caller's error, but must not lead out of the prefix.
            *hash =
                prefix.first_key | prefix.span.low_bits(rehash(part.facility.slots(), slot, *hash));
        }
        if first == 0 {
            balls = own;
        } else {
            AllocError::reserve(&mut balls, own.len())?;
            balls.append(&mut own);
        }
    }

    let mut groups = [const { Vec::new() }; N];
    if let [_, high] = &mut groups[..] {
        let is_high = |ball: &Ball| hashes[ball.slot as usize] << (depth - 1) >> 63 == 1;
        AllocError::reserve(high, balls.iter().filter(|ball| is_high(ball)).count())?;
        high.extend(balls.extract_if(.., |ball| is_high(ball)));
    }
    groups[0] = balls;

    let mut blueprints = [const { None }; N];
    let mut targets = [(); N].map(|()| (S::new(format, depth + home_bits), &[][..]));
    for ((mut balls, blueprint), (slots, order)) in
        groups.into_iter().zip(&mut blueprints).zip(&mut targets)
    {
        slots.reserve(balls.len().max(provided >> depth))?;
        if !balls.is_empty() {
            for ball in &mut balls {
                ball.hash = (hashes[ball.slot as usize] << depth >> 32) as u32;
            }
            *order =
                blueprint.insert(Blueprint::new(S::geometry(format), home_bits, balls)?).order();
        }
    }
    let mut sources = sources.map(|(part, _)| part.facility.slots_mut());
    S::regroup(&mut sources, &mut targets, &hashes)?;
    discard(hashes);

    let slots = targets.map(|(slots, _)| slots);
    let mut blueprints = blueprints.into_iter();
    Ok(slots.map(|slots| {
        let facility = match blueprints.next().flatten() {
            Some(blueprint) => blueprint.finish(slots),
            None => Facility::new(S::geometry(format), home_bits, slots),
        };
        Part { facility, depth }
    }))
}
