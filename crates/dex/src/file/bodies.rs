//! Decodes a method's code.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::operands::{self, Operands};
use crate::cursor::{Budget, Cursor};
use crate::{ArrayData, Body, Catch, Code, Dex, Error, FieldId, Instruction, Result, Try};

const PACKED_SWITCH: u16 = 0x0100;
const SPARSE_SWITCH: u16 = 0x0200;
const ARRAY_DATA: u16 = 0x0300;

impl<'a> Code<'a> {
    pub(crate) fn read(mut item: Cursor<'a>, budget: &mut Budget) -> Result<Self> {
        let (registers, inputs, _outputs, tries) =
            (item.u16()?, item.u16()?, item.u16()?, item.u16()?);
        let (debug_info, size) = (item.u32()?, item.u32()?);
        let units = item.records(size)?;
        budget.spend(units.len() + usize::from(tries) * 4)?;
        Ok(Self { registers, inputs, tries, debug_info, end: item.position() as u32, units })
    }

    fn at(&self, address: u32) -> Cursor<'a> {
        Cursor::new(self.units.as_flattened(), (address as usize).saturating_mul(2))
    }

    /// Calls `visit` with the address and units of each instruction.
    fn walk(&self, mut visit: impl FnMut(u32, &'a [[u8; 2]]) -> Result<()>) -> Result<()> {
        let mut address = 0;
        while let Some(&first) = self.units.get(address) {
            if first[0] == 0 && (1..=3).contains(&first[1]) {
                address = address.saturating_add(self.payload_size(address as u32)?);
                continue;
            }
            let end = address + operands::size(first[0]);
            let units = self
                .units
                .get(address..end)
                .ok_or(Error::Malformed("an instruction is cut short"))?;
            visit(address as u32, units)?;
            address = end;
        }
        Ok(())
    }

    fn payload_size(&self, address: u32) -> Result<usize> {
        let mut payload = self.at(address);
        let (kind, count) = (payload.u16()?, usize::from(payload.u16()?));
        Ok(match kind {
            PACKED_SWITCH => 4 + count * 2,
            SPARSE_SWITCH => 2 + count * 4,
            _ => 4 + count.saturating_mul(payload.u32()? as usize).div_ceil(2),
        })
    }

    /// The keys and target addresses of the switch at `origin`.
    fn switch(&self, origin: u32, payload: u32) -> Result<Vec<(i32, u32)>> {
        let mut data = self.at(payload);
        let (kind, count) = (data.u16()?, u32::from(data.u16()?));
        let target = |offset: &[u8; 4]| origin.wrapping_add(u32::from_le_bytes(*offset));
        let cases: Vec<_> = match kind {
            PACKED_SWITCH => {
                let first = data.u32()? as i32;
                (0..)
                    .map(|step| first.wrapping_add(step))
                    .zip(data.records(count)?.iter().map(target))
                    .collect()
            }
            SPARSE_SWITCH => {
                let keys = data.records(count)?.iter().map(|key| i32::from_le_bytes(*key));
                keys.zip(data.records(count)?.iter().map(target)).collect()
            }
            _ => return Err(Error::Malformed("a switch has no table")),
        };
        let sorted = cases.is_sorted_by(|a, b| a.0 < b.0);
        sorted.then_some(cases).ok_or(Error::Malformed("a switch's keys are out of order"))
    }

    fn array(&self, payload: u32) -> Result<ArrayData<'a>> {
        let mut data = self.at(payload);
        let (kind, width, count) = (data.u16()?, usize::from(data.u16()?), data.u32()? as usize);
        if kind != ARRAY_DATA || !matches!(width, 1 | 2 | 4 | 8) {
            return Err(Error::Malformed("fill-array-data has no data"));
        }
        Ok(ArrayData { width, bytes: data.bytes(count.saturating_mul(width))? })
    }
}

impl<'a> Dex<'a> {
    /// Decodes `code`, and checks its registers, ids and jump targets.
    pub fn decode(&self, code: &Code<'a>) -> Result<Body<'a>> {
        if code.inputs > code.registers {
            return Err(Error::Malformed("a method has more arguments than registers"));
        }
        let expected = code.size() / 2 + 1;
        let mut body = Body {
            instructions: Vec::with_capacity(expected),
            addresses: Vec::with_capacity(expected),
            ..Body::default()
        };
        code.walk(|address, units| {
            body.instructions
                .push(Operands { dex: self, units, address, registers: code.registers }.decode()?);
            body.addresses.push(address);
            Ok(())
        })?;

        let budget = &mut Budget::for_bytes(code.size() * 2 + 4096);
        let Body { instructions, addresses, switches, arrays, .. } = &mut body;
        for (instruction, &address) in instructions.iter_mut().zip(addresses.iter()) {
            match instruction {
                Instruction::Goto { target } | Instruction::If { target, .. } => {
                    *target = index_of(addresses, *target)?
                }
                Instruction::Switch { table, .. } => {
                    let mut cases = code.switch(address, *table)?;
                    budget.spend(cases.len() * 4)?;
                    for (_, target) in &mut cases {
                        *target = index_of(addresses, *target)?;
                    }
                    *table = switches.len() as u32;
                    switches.push(cases);
                }
                Instruction::FillArrayData { data, .. } => {
                    let array = code.array(*data)?;
                    budget.spend(array.bytes.len())?;
                    *data = arrays.len() as u32;
                    arrays.push(array);
                }
                _ => {}
            }
        }
        self.read_tries(code, &mut body, budget)?;
        Ok(body)
    }

    /// Calls `visit` with each field that `code` writes. This is much quicker than decoding it.
    pub fn written_fields(&self, code: &Code<'a>, mut visit: impl FnMut(FieldId)) -> Result<()> {
        code.walk(|_, units| {
            if let [[0x59..=0x5f | 0x67..=0x6d, _], field] = *units {
                visit(self.field_id(u16::from_le_bytes(field))?);
            }
            Ok(())
        })
    }

    fn read_tries(&self, code: &Code<'a>, body: &mut Body<'a>, budget: &mut Budget) -> Result<()> {
        let padding = code.size() % 2 * 2;
        let mut items = Cursor::new(self.data, code.end as usize + padding);
        let handlers = items.position() + usize::from(code.tries) * 8;
        let mut lists = BTreeMap::new();
        let mut previous_end = 0;
        for _ in 0..code.tries {
            let (start, length, offset) = (items.u32()?, items.u16()?, items.u16()?);
            if start < previous_end {
                return Err(Error::Malformed("try blocks overlap"));
            }
            previous_end = start.saturating_add(length.into());
            let catches = match lists.entry(offset) {
                Entry::Occupied(entry) => *entry.get(),
                Entry::Vacant(entry) => {
                    let list = Cursor::new(self.data, handlers + usize::from(offset));
                    body.catches.push(self.read_catches(list, &body.addresses, budget)?);
                    *entry.insert(body.catches.len() as u32 - 1)
                }
            };
            let first_from =
                |address| body.addresses.partition_point(|&other| other < address) as u32;
            body.tries
                .push(Try { instructions: first_from(start)..first_from(previous_end), catches });
        }
        Ok(())
    }

    fn read_catches(
        &self,
        mut list: Cursor<'a>,
        addresses: &[u32],
        budget: &mut Budget,
    ) -> Result<Vec<Catch>> {
        let count = list.sleb()?;
        budget.spend((count.unsigned_abs() as usize).saturating_mul(4))?;
        let mut catches = Vec::new();
        for _ in 0..count.unsigned_abs() {
            catches.push(Catch {
                ty: Some(self.type_id(list.uleb()?)?),
                target: index_of(addresses, list.uleb()?)?,
            });
        }
        if count <= 0 {
            catches.push(Catch { ty: None, target: index_of(addresses, list.uleb()?)? });
        }
        Ok(catches)
    }
}

fn index_of(addresses: &[u32], address: u32) -> Result<u32> {
    let index = addresses
        .binary_search(&address)
        .map_err(|_| Error::Malformed("a jump misses every instruction"))?;
    Ok(index as u32)
}
