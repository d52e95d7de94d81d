//! Sets and sorted sets.

use std::cmp::Ordering;

use super::expiry::{is_live, packed_expiry};
use super::{ValueWalker, WalkSummary, for_each_packed, required_next};
use crate::diagnostics::{Fault, fault, quoted};
use crate::encoding::listpack::Listpack;
use crate::encoding::number::parse_double;
use crate::encoding::ziplist::Ziplist;
use crate::encoding::{Element, Elements, intset};
use crate::model::Visitor;
use crate::rdb::format::Encoding;

impl<V: Visitor> ValueWalker<'_, '_, V> {
    #[inline(always)]
    pub(super) fn plain_member(&mut self) -> Result<(), Fault> {
        self.body.element(&mut self.scratch).map(|member| self.visitor.member(member, None))
    }

    pub(super) fn intset(&mut self) -> Result<(), Fault> {
        self.body.container(&mut self.scratch, |bytes| {
            intset::for_each(bytes, |member| {
                self.walked.elements += 1;
                self.visitor.member(Element::Int(member), None);
            })
        })
    }

    pub(super) fn expiring_member(&mut self) -> Result<(), Fault> {
        let expiry = self.relative_expiry()?;
        let member = self.body.element(&mut self.scratch)?;
        if is_live(expiry, self.value) {
            self.visitor.member(member, self.value.adjusted_expiry(expiry));
        }
        Ok(())
    }

    pub(super) fn expiring_set_listpack(&mut self) -> Result<(), Fault> {
        let mut latest = 0;
        for_each_packed!(self, Listpack, |member, rest| {
            let expiry = packed_expiry(&mut rest, &mut latest)?;
            if is_live(expiry, self.value) {
                self.visitor.member(member, self.value.adjusted_expiry(expiry));
            }
        })
    }

    #[inline(always)]
    pub(super) fn scored_member(&mut self) -> Result<(), Fault> {
        let member = self.body.element(&mut self.scratch)?;
        match (self.body.offset(), self.body.f64_le()?) {
            (at, score) if score.is_nan() => return Err(bad_score(member, Element::Bytes(b"nan"), at)),
            (_, score) => self.visitor.scored(member, score),
        }
        Ok(())
    }

    pub(super) fn member_with_text_score(&mut self) -> Result<(), Fault> {
        let member = self.body.element(&mut self.scratch)?;
        let at = self.body.offset();
        let text = self.body.text_score()?;
        score(member, Element::Bytes(text), at).map(|score| self.visitor.scored(member, score))
    }

    pub(super) fn packed_sorted_set(&mut self) -> Result<(), Fault> {
        let is_ziplist = self.value.encoding == Encoding::SortedSetZiplist;
        self.body.container(&mut self.scratch, |bytes| {
            if is_ziplist {
                sorted_pairs(Ziplist::open(bytes)?, &mut self.walked, self.visitor)
            } else {
                sorted_pairs(Listpack::open(bytes)?, &mut self.walked, self.visitor)
            }
        })
    }
}

fn sorted_pairs<'a>(
    mut pairs: impl Elements<'a>,
    walked: &mut WalkSummary,
    visitor: &mut impl Visitor,
) -> Result<(), Fault> {
    let mut previous: Option<(f64, Element<'_>)> = None;
    while let Some(member) = pairs.next()? {
        let at = pairs.position() as u64;
        let score = score(member, required_next(&mut pairs)?, at)?;
        if let Some((last_score, last)) = previous.replace((score, member))
            && (last_score > score || last_score == score && compare_text(last, member) == Ordering::Greater)
        {
            let member = quoted(&member.to_vec());
            let last = quoted(&last.to_vec());
            return Err(fault!(BadOrder, at, "in a sorted set, member {member} is out of order: it follows {last}"));
        }
        walked.elements += 1;
        visitor.scored(member, score);
    }
    walked.back_lengths.add(pairs.disputed());
    Ok(())
}

fn compare_text(a: Element<'_>, b: Element<'_>) -> Ordering {
    a.bytes(&mut itoa::Buffer::new()).cmp(b.bytes(&mut itoa::Buffer::new()))
}

#[inline(always)]
fn score(member: Element<'_>, stored: Element<'_>, at: u64) -> Result<f64, Fault> {
    match stored {
        Element::Int(score) => Ok(score as f64),
        Element::Bytes(text) => parse_double(text).ok_or_else(|| bad_score(member, stored, at)),
    }
}

#[cold]
fn bad_score(member: Element<'_>, score: Element<'_>, at: u64) -> Fault {
    fault!(BadScore, at, "member {} has the invalid score {}", quoted(&member.to_vec()), quoted(&score.to_vec()))
}
