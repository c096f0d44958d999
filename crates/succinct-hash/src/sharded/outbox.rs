//! One thread's items on their way to shards, so that a lock is taken once for many.

use super::Locked;
use alloc::vec::Vec;

/// A shard is offered its items each time that this many more have gathered.
const OFFER: usize = 256;

/// With this many, the thread waits for a busy shard. That bounds the memory.
const MOST: usize = 16 * OFFER;

/// Hands each shard its items in order, through `apply`. At most one lock is held at a time.
pub(crate) struct Outbox<'a, S, T, F> {
    shards: &'a [Locked<S>],
    waiting: Vec<Vec<T>>,
    apply: F,
}

impl<'a, S, T, F: FnMut(&mut S, &[T])> Outbox<'a, S, T, F> {
    pub(crate) fn new(shards: &'a [Locked<S>], apply: F) -> Self {
        Self { shards, waiting: shards.iter().map(|_| Vec::new()).collect(), apply }
    }

    #[inline]
    pub(crate) fn push(&mut self, shard: usize, item: T) {
        self.waiting[shard].push(item);
        let len = self.waiting[shard].len();
        if len.is_multiple_of(OFFER) {
            self.deliver(shard, len >= MOST);
        }
    }

    /// Delivers the rest: first to the shards that are free, then to the others.
    pub(crate) fn finish(mut self) {
        for wait in [false, true] {
            for shard in 0..self.shards.len() {
                if !self.waiting[shard].is_empty() {
                    self.deliver(shard, wait);
                }
            }
        }
    }

    fn deliver(&mut self, shard: usize, wait: bool) {
        let lock = &self.shards[shard];
        if let Some(mut guard) = if wait { Some(lock.write()) } else { lock.try_write() } {
            (self.apply)(&mut guard, &self.waiting[shard]);
            self.waiting[shard].clear();
        }
    }
}
