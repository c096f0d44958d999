//! Sets and maps to and from files.

use super::header::{Kind, TableHeader};
use super::keys::Coder;
use super::read::{Reader, Source};
use super::shape::Extent;
use super::write::{Sink, Writer};
use crate::Error;
use crate::packed::{Packed, PackedMap, PackedSet, Settings, Table};
use succinct_hash_families::Permutation;

impl<K: Packed, V: Packed, P: Permutation> PackedMap<K, V, P> {
    pub(super) fn encode(&self, sink: Sink<'_>) -> Result<(), Error> {
        self.encode_as(Kind::Map, sink)
    }

    /// The map and the length of its file. The file overrides the widths and seed of `settings`.
    pub(super) fn decode(settings: Settings, source: impl Source) -> Result<(Self, u64), Error> {
        Self::decode_as(Kind::Map, settings, source)
    }

    fn encode_as(&self, kind: Kind, sink: Sink<'_>) -> Result<(), Error> {
        let Settings { seed, key_bits, value_bits, .. } = self.table.settings();
        let mut header = TableHeader { seed, key_bits, value_bits, entries: Extent::default() };
        if let Some(engine) = self.table.narrow_engine() {
            header.entries = super::extent_of(engine);
            let mut writer = Writer::start(sink, &header.encode::<K, V, P>(kind))?;
            writer.words(&header.shape(), engine.iter())?;
            return writer.finish();
        }
        let coder = Coder::<P>::new(&header);
        let core = |key| coder.core(key).expect("a table's keys fit its width");
        header.entries =
            Extent::new(self.len(), self.keys().next().map(core), self.keys().last().map(core));
        let shape = header.shape();
        let mut writer = Writer::start(sink, &header.encode::<K, V, P>(kind))?;
        writer.list(
            &shape,
            self.iter().map(|entry| (core(entry.0), entry)),
            |slots, (key, value)| {
                slots.push_bytes(shape.rest_bits, &key.to_bytes().as_ref()[coder.rest::<K>()]);
                slots.push_bytes(value_bits, value.to_bytes().as_ref());
            },
        )?;
        writer.finish()
    }

    fn decode_as(
        kind: Kind,
        settings: Settings,
        source: impl Source,
    ) -> Result<(Self, u64), Error> {
        let mut reader = Reader::start(source)?;
        let header = TableHeader::decode::<K, V, P>(kind, reader.payload())?;
        let (TableHeader { seed, key_bits, value_bits, .. }, shape) = (header, header.shape());
        let settings = Settings { seed, key_bits, value_bits, ..settings };
        settings.check::<K, V>()?;
        let (mut table, list) = (Table::new(settings), reader.list(shape));
        if let Some(engine) = table.narrow_engine_mut() {
            *engine = engine.with_sorted(list.entries(|entry| entry.words(&shape)))?;
        } else {
            let coder = Coder::<P>::new(&header);
            for entry in list.entries(|entry| coder.entry(&shape, entry)) {
                let (key, value) = entry?;
                table.insert(key, value)?;
            }
        }
        Ok((Self { table }, reader.finish()?))
    }
}

impl<K: Packed, P: Permutation> PackedSet<K, P> {
    pub(super) fn encode(&self, sink: Sink<'_>) -> Result<(), Error> {
        self.map.encode_as(Kind::Set, sink)
    }

    pub(super) fn decode(settings: Settings, source: impl Source) -> Result<(Self, u64), Error> {
        PackedMap::decode_as(Kind::Set, settings, source)
            .map(|(map, length)| (Self { map }, length))
    }
}
