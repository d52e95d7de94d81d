//! Unions, intersections and differences of sorted sets. A plain set is also a valid input, in which every score is 1.

use std::borrow::Cow;

use super::layout::ReplyLayout;
use super::store::store;
use crate::encoding::number::parse_unsigned;
use crate::engine::args::{self, ArgCursor, is};
use crate::engine::types::{Dict, Scored, Set, SortedSet};
use crate::engine::value::Collection;
use crate::engine::{Args, Budget, Engine, Failure, Keyspace, Outcome};
use crate::model::{KeyType, Servers};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SortedSetOperation {
    Union,
    Intersection,
    Difference,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ResultMode {
    List,
    Store,
    Count,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Aggregate {
    Sum,
    Min,
    Max,
    Count,
}

impl Aggregate {
    fn parse(arg: &[u8]) -> Outcome<Self> {
        let names = [("sum", Self::Sum), ("min", Self::Min), ("max", Self::Max), ("count", Self::Count)];
        names.into_iter().find(|(name, _)| is(arg, name)).map(|(_, aggregate)| aggregate).ok_or(Failure::SYNTAX)
    }

    fn weigh(self, score: f64, weight: f64) -> f64 {
        if self == Aggregate::Count { weight } else { score * weight }
    }

    fn combine(self, total: f64, score: f64) -> f64 {
        match self {
            Aggregate::Sum | Aggregate::Count => zero_if_nan(total + score),
            Aggregate::Min if score < total => score,
            Aggregate::Max if score > total => score,
            _ => total,
        }
    }
}

fn zero_if_nan(score: f64) -> f64 {
    if score.is_nan() { 0.0 } else { score }
}

enum Operand<'a> {
    Plain(Cow<'a, Set>),
    Sorted(Cow<'a, SortedSet>),
}

impl<'a> Operand<'a> {
    fn read(keys: &'a Keyspace, key: &[u8]) -> Outcome<Self> {
        match keys.get(key) {
            None => Ok(Operand::Sorted(Cow::default())),
            Some(value) if value.key_type() == KeyType::Set => value.read().map(Operand::Plain),
            Some(value) => value.read().map(Operand::Sorted),
        }
    }

    fn len(&self) -> usize {
        match self {
            Operand::Plain(set) => set.len(),
            Operand::Sorted(set) => set.len(),
        }
    }

    fn score(&self, member: &[u8]) -> Option<f64> {
        match self {
            Operand::Plain(set) => set.contains(member).then_some(1.0),
            Operand::Sorted(set) => set.score(member),
        }
    }

    fn try_for_each<E>(&self, mut each: impl FnMut(Scored<'_>) -> Result<(), E>) -> Result<(), E> {
        match self {
            Operand::Plain(set) => {
                set.iter().try_for_each(|member| each((member.bytes(&mut itoa::Buffer::new()), 1.0)))
            }
            Operand::Sorted(set) => set.iter().try_for_each(each),
        }
    }
}

struct AlgebraRequest<'a> {
    operation: SortedSetOperation,
    /// The inputs and their weights, in the order that their scores are combined. There is at least one.
    sources: Vec<(Operand<'a>, f64)>,
    aggregate: Aggregate,
    with_scores: bool,
    limit: usize,
}

impl<'a> AlgebraRequest<'a> {
    fn parse(keys: &'a Keyspace, args: Args<'_>, operation: SortedSetOperation, output: ResultMode) -> Outcome<Self> {
        let mut rest = ArgCursor(&args[if output == ResultMode::Store { 2 } else { 1 }..]);
        let count @ 1.. = rest.int()? else {
            let name = String::from_utf8_lossy(args[0]).to_lowercase();
            return Err(Failure::error(format!("ERR at least 1 input key is needed for '{name}' command")));
        };
        let names = rest.0.split_off(..count as usize).ok_or(Failure::SYNTAX)?;
        let sources = names.iter().map(|key| Ok((Operand::read(keys, key)?, 1.0))).collect::<Outcome<_>>()?;
        let mut request =
            AlgebraRequest { operation, sources, aggregate: Aggregate::Sum, with_scores: false, limit: 0 };
        let combines_scores = operation != SortedSetOperation::Difference && output != ResultMode::Count;
        while !rest.is_empty() {
            if combines_scores && rest.0.len() > names.len() && rest.option("weights") {
                for (_, weight) in &mut request.sources {
                    *weight =
                        args::float(rest.next_arg()?).or(Err(Failure::fixed("ERR weight value is not a float")))?;
                }
            } else if combines_scores && rest.option("aggregate") {
                request.aggregate = Aggregate::parse(rest.next_arg()?)?;
            } else if output == ResultMode::List && rest.option("withscores") {
                request.with_scores = true;
            } else if output == ResultMode::Count && rest.option("limit") {
                request.limit = args::at_least(0, rest.next_arg()?, "ERR LIMIT can't be negative")?;
            } else {
                return Err(Failure::SYNTAX);
            }
        }
        // Redis goes from the smallest input to the largest, and the order of a sum affects its last bits.
        if operation != SortedSetOperation::Difference {
            request.sources.sort_by_key(|(source, _)| source.len());
        }
        Ok(request)
    }

    fn compute(&self, budget: &mut Budget) -> Outcome<Dict<f64>> {
        let aggregate = self.aggregate;
        let mut scores = Dict::default();
        let mut include = |member: &[u8], score: f64| {
            let (position, is_new) = scores.position_or_add(member, || score);
            if is_new {
                return budget.claim(SortedSet::member_size(member));
            }
            let total = scores.value_at_mut(position);
            *total = aggregate.combine(*total, score);
            Ok(())
        };
        let (first, _) = &self.sources[0];
        let others = &self.sources[1..];
        match self.operation {
            SortedSetOperation::Union => self.sources.iter().try_for_each(|(source, weight)| {
                source.try_for_each(|(member, score)| include(member, zero_if_nan(aggregate.weigh(score, *weight))))
            }),
            SortedSetOperation::Intersection => first.try_for_each(|(member, score)| {
                self.common_score((member, score)).map_or(Ok(()), |score| include(member, score))
            }),
            SortedSetOperation::Difference => {
                // Merging many small inputs once is cheaper than looking each member up in all of them.
                let (small, large): (Vec<_>, Vec<_>) =
                    others.iter().partition(|(other, _)| other.len() < first.len() / 8);
                let mut excluded = Dict::default();
                for (other, _) in small {
                    other.try_for_each(|(member, _)| {
                        excluded.position_or_add(member, || ());
                        Outcome::Ok(())
                    })?;
                }
                first.try_for_each(|(member, score)| {
                    let is_elsewhere =
                        excluded.get(member).is_some() || large.iter().any(|(other, _)| other.score(member).is_some());
                    if is_elsewhere { Ok(()) } else { include(member, score) }
                })
            }
        }?;
        Ok(scores)
    }

    /// Returns the combined score of a member of the first input, if all the other inputs have that member too.
    fn common_score(&self, (member, score): Scored<'_>) -> Option<f64> {
        let aggregate = self.aggregate;
        let first_weight = self.sources[0].1;
        // Infinity times 0 counts as 0 only for the first input. In a later input, it makes the whole sum 0.
        let first = zero_if_nan(aggregate.weigh(score, first_weight));
        self.sources[1..].iter().try_fold(first, |total, (source, weight)| {
            Some(aggregate.combine(total, aggregate.weigh(source.score(member)?, *weight)))
        })
    }
}

pub(super) fn list(engine: &mut Engine, args: Args<'_>, operation: SortedSetOperation) -> Outcome {
    let request = AlgebraRequest::parse(&engine.keys, args, operation, ResultMode::List)?;
    let set = SortedSet::large(request.compute(&mut engine.budget)?);
    let layout = ReplyLayout::for_protocol(&engine.reply, request.with_scores);
    layout.header(&mut engine.reply, set.len());
    set.iter().for_each(|scored| layout.item(&mut engine.reply, scored));
    Ok(())
}

pub(super) fn store_result(engine: &mut Engine, args: Args<'_>, operation: SortedSetOperation) -> Outcome {
    let scores =
        AlgebraRequest::parse(&engine.keys, args, operation, ResultMode::Store)?.compute(&mut engine.budget)?;
    let event = match operation {
        SortedSetOperation::Union => "zunionstore",
        SortedSetOperation::Intersection => "zinterstore",
        SortedSetOperation::Difference => "zdiffstore",
    };
    store(engine, args[1], SortedSet::from_scores(scores), event);
    Ok(())
}

pub(super) fn count_common(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let request = AlgebraRequest::parse(&engine.keys, args, SortedSetOperation::Intersection, ResultMode::Count)?;
    let mut count = 0;
    let stopped = request.sources[0].0.try_for_each(|scored| {
        count += usize::from(request.common_score(scored).is_some());
        if count > 0 && count == request.limit { Err(count) } else { Ok(()) }
    });
    engine.reply.int(stopped.err().unwrap_or(count));
    Ok(())
}

pub(super) fn servers_for(args: Args<'_>) -> Servers {
    let sources = args.get(2).and_then(|arg| parse_unsigned(arg)).unwrap_or(0) as usize;
    let counts = args.iter().skip(sources.saturating_add(3)).any(|arg| is(arg, "count"));
    if counts { const { Servers::since(8, 8) } } else { Servers::ALL }
}
