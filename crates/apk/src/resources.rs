//! The resource table, `resources.arsc`.

use std::cmp::Reverse;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::mem::size_of;

use crate::chunk::{Budget, Chunk, Fields, Parsed};
use crate::strings::{Pool, STRING_POOL};
use crate::{Malformed, Value, limits};

const TABLE: u16 = 0x0002;
const PACKAGE: u16 = 0x0200;
const TYPE: u16 = 0x0201;
const TYPE_IS_SPARSE: u8 = 0x01;
const TYPE_HAS_SHORT_OFFSETS: u8 = 0x02;
const ENTRY_IS_BAG: u16 = 0x01;
const ENTRY_IS_COMPACT: u16 = 0x08;
const BAG_ITEM_BYTES: usize = 12;
/// Android gives up on a chain of references at the same length.
const LONGEST_CHAIN: usize = 20;

/// The devices that a value is meant for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Config {
    /// Two letters, or zeros for any language.
    pub language: [u8; 2],
    /// Dots per inch, or 0 for any.
    pub density: u16,
    /// The least API level.
    pub sdk: u16,
    /// Whether it asks for anything else, such as a region, night mode or a screen size.
    pub further: bool,
}

/// What a resource is, in one configuration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// A value; for a file, the name of its entry.
    Value(Value),
    /// A style, array or plural: values by key.
    Bag { parent: u32, items: Vec<(u32, Value)> },
}

/// A resource with all its variants.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resource {
    pub id: u32,
    /// Such as `layout` or `string`.
    pub type_name: String,
    pub name: String,
    pub variants: Vec<(Config, Content)>,
}

impl Resource {
    /// The variant that a current phone, set to English, is likeliest to use.
    pub fn content(&self) -> Option<&Content> {
        let fit = |config: &Config| {
            let understood = matches!(&config.language, [0, 0] | b"en");
            (understood, !config.further, config.language, config.sdk, config.density)
        };
        self.variants.iter().max_by_key(|(config, _)| fit(config)).map(|(_, content)| content)
    }

    /// The value of [`Resource::content`], unless that is a bag.
    pub fn value(&self) -> Option<&Value> {
        match self.content()? {
            Content::Value(value) => Some(value),
            Content::Bag { .. } => None,
        }
    }

    /// The entry of each variant that is a file.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        self.variants.iter().filter_map(|(_, content)| match content {
            Content::Value(value) if self.type_name != "string" => value.as_str(),
            _ => None,
        })
    }
}

/// An app's resources, by id.
#[derive(Clone, Debug, Default)]
pub struct Resources {
    by_id: BTreeMap<u32, Resource>,
}

impl Resources {
    /// Decodes one table.
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let mut resources = Self::default();
        resources.add(bytes, &mut Budget(limits::DECODED_TABLE_BYTES))?;
        Ok(resources)
    }

    /// The resource with this id.
    pub fn get(&self, id: u32) -> Option<&Resource> {
        self.by_id.get(&id)
    }

    /// The resource `@TYPE_NAME/NAME`.
    pub fn find(&self, type_name: &str, name: &str) -> Option<&Resource> {
        self.iter().find(|resource| resource.name == name && resource.type_name == type_name)
    }

    /// Every resource, in order of id.
    pub fn iter(&self) -> impl Iterator<Item = &Resource> {
        self.by_id.values()
    }

    /// The two-letter languages that have strings of their own, the most complete first.
    pub fn languages(&self) -> Vec<String> {
        let mut counts: BTreeMap<[u8; 2], usize> = BTreeMap::new();
        for resource in self.iter().filter(|it| matches!(&*it.type_name, "string" | "array")) {
            let languages = resource.variants.iter().map(|(config, _)| config.language);
            for language in languages.collect::<BTreeSet<_>>() {
                *counts.entry(language).or_default() += 1;
            }
        }
        let mut languages: Vec<_> = counts
            .into_iter()
            .filter(|(code, _)| code.iter().all(u8::is_ascii_lowercase))
            .collect();
        // Libraries bring dozens of languages with equal counts; French is the least surprising.
        languages.sort_by_key(|(code, count)| (Reverse(*count), code != b"fr"));
        languages.iter().map(|(code, _)| String::from_utf8_lossy(code).into_owned()).collect()
    }

    /// Follows references as far as this table goes.
    pub fn resolve<'a>(&'a self, value: &'a Value) -> &'a Value {
        let next = |value: &&'a Value| self.get(value.as_reference()?)?.value();
        std::iter::successors(Some(value), next).take(LONGEST_CHAIN).last().unwrap_or(value)
    }

    /// Adds the table of the base APK or of a split.
    pub(crate) fn add(&mut self, bytes: &[u8], budget: &mut Budget) -> Parsed<()> {
        let table = Chunk::first(bytes)?;
        if table.kind != TABLE {
            return Err(Malformed("the data is not a resource table"));
        }
        let mut values = None;
        for chunk in table.children() {
            let chunk = chunk?;
            match chunk.kind {
                STRING_POOL if values.is_none() => values = Some(Pool::parse(chunk)?),
                PACKAGE => {
                    let package = Package::parse(chunk, values.unwrap_or_default())?;
                    for child in chunk.children() {
                        let child = child?;
                        if child.kind == TYPE {
                            self.add_type(&package, child, budget)?;
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn add_type(&mut self, package: &Package, chunk: Chunk, budget: &mut Budget) -> Parsed<()> {
        let type_id = u32::from(chunk.bytes.u8_at(8)?);
        let type_index = type_id.wrapping_sub(package.type_id_offset).wrapping_sub(1);
        let type_name = package.types.get(type_index, budget)?.unwrap_or_default();
        let config = parse_config(chunk.bytes.tail(20)?)?;
        let entries = chunk.bytes.tail(chunk.bytes.u32_at(16)? as usize)?;
        for slot in 0..chunk.bytes.u32_at(12)? as usize {
            let Some((index, offset)) = entry_offset(chunk, slot)? else { continue };
            // Android reads an entry only when asked for it, so obfuscators plant broken ones.
            let Ok(entry) = entries.tail(offset).and_then(RawEntry::parse) else { continue };
            budget.spend(size_of::<Resource>() + type_name.len())?;
            let id = package.id << 24 | type_id << 16 | u32::from(index);
            let resource = match self.by_id.entry(id) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(Resource {
                    id,
                    type_name: type_name.clone(),
                    name: package.keys.get(entry.key, budget)?.unwrap_or_default(),
                    variants: Vec::with_capacity(1),
                }),
            };
            resource.variants.push((config, entry.content(&package.values, budget)?));
        }
        Ok(())
    }
}

struct Package<'a> {
    id: u32,
    type_id_offset: u32,
    types: Pool<'a>,
    keys: Pool<'a>,
    values: Pool<'a>,
}

impl<'a> Package<'a> {
    fn parse(chunk: Chunk<'a>, values: Pool<'a>) -> Parsed<Self> {
        let header = &chunk.bytes[..chunk.bytes.len() - chunk.body.len()];
        let pool = |at| Pool::parse(Chunk::first(chunk.bytes.tail(header.u32_at(at)? as usize)?)?);
        Ok(Self {
            id: header.u8_at(8)?.into(),
            type_id_offset: header.u32_at(284).unwrap_or(0),
            types: pool(268)?,
            keys: pool(276)?,
            values,
        })
    }
}

fn parse_config(data: &[u8]) -> Parsed<Config> {
    const KNOWN: [usize; 10] = [0, 1, 2, 3, 8, 9, 14, 15, 24, 25];
    let data = data.bytes_at(0, data.u32_at(0)? as usize)?;
    Ok(Config {
        language: data.array_at(8).unwrap_or_default(),
        density: data.u16_at(14).unwrap_or(0),
        sdk: data.u16_at(24).unwrap_or(0),
        further: data.iter().enumerate().any(|(at, byte)| *byte != 0 && !KNOWN.contains(&at)),
    })
}

/// The index and offset of the entry in a type's `slot`, unless the slot is empty.
fn entry_offset(chunk: Chunk, slot: usize) -> Parsed<Option<(u16, usize)>> {
    let flags = chunk.bytes.u8_at(9)?;
    let index = u16::try_from(slot).map_err(|_| Malformed("a type has too many entries"))?;
    Ok(if flags & TYPE_IS_SPARSE != 0 {
        Some((chunk.body.u16_at(slot * 4)?, usize::from(chunk.body.u16_at(slot * 4 + 2)?) * 4))
    } else if flags & TYPE_HAS_SHORT_OFFSETS != 0 {
        let offset = chunk.body.u16_at(slot * 2)?;
        (offset != u16::MAX).then_some((index, usize::from(offset) * 4))
    } else {
        let offset = chunk.body.u32_at(slot * 4)?;
        (offset != u32::MAX).then_some((index, offset as usize))
    })
}

/// An entry whose bounds have been checked.
struct RawEntry<'a> {
    key: u32,
    body: RawBody<'a>,
}

enum RawBody<'a> {
    Value { kind: u8, data: u32 },
    Bag { parent: u32, items: &'a [u8] },
}

impl<'a> RawEntry<'a> {
    fn parse(entry: &'a [u8]) -> Parsed<Self> {
        let (first, flags, second) = (entry.u16_at(0)?, entry.u16_at(2)?, entry.u32_at(4)?);
        if flags & ENTRY_IS_COMPACT != 0 {
            let body = RawBody::Value { kind: (flags >> 8) as u8, data: second };
            return Ok(Self { key: first.into(), body });
        }
        let rest = entry.tail(first.into())?;
        let body = if flags & ENTRY_IS_BAG != 0 {
            let length = (entry.u32_at(12)? as usize).saturating_mul(BAG_ITEM_BYTES);
            RawBody::Bag { parent: entry.u32_at(8)?, items: rest.bytes_at(0, length)? }
        } else {
            RawBody::Value { kind: rest.u8_at(3)?, data: rest.u32_at(4)? }
        };
        Ok(Self { key: second, body })
    }

    fn content(&self, pool: &Pool, budget: &mut Budget) -> Parsed<Content> {
        match self.body {
            RawBody::Value { kind, data } => {
                Value::decode(kind, data, pool, budget).map(Content::Value)
            }
            RawBody::Bag { parent, items } => {
                let items = items.chunks_exact(BAG_ITEM_BYTES).map(|item| {
                    budget.spend(size_of::<(u32, Value)>())?;
                    let value = Value::decode(item.u8_at(7)?, item.u32_at(8)?, pool, budget)?;
                    Ok((item.u32_at(0)?, value))
                });
                Ok(Content::Bag { parent, items: items.collect::<Parsed<_>>()? })
            }
        }
    }
}
