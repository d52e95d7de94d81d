//! Unions, intersections and differences of sorted sets, and of sets, whose members all score 1.

use std::borrow::Cow;

use super::{Layout, store};
use crate::encoding::number::parse_unsigned;
use crate::engine::args::{self, Rest, is};
use crate::engine::types::{Dict, Scored, Set, SortedSet};
use crate::engine::value::Collection;
use crate::engine::{Args, Budget, Engine, Failure, Keyspace, Outcome};
use crate::model::{KeyType, Servers};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operation {
    Union,
    Intersection,
    Difference,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Output {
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
    fn parse(word: &[u8]) -> Outcome<Self> {
        let names = [("sum", Self::Sum), ("min", Self::Min), ("max", Self::Max), ("count", Self::Count)];
        names.into_iter().find(|(name, _)| is(word, name)).map(|(_, aggregate)| aggregate).ok_or(Failure::SYNTAX)
    }

    fn weigh(self, score: f64, weight: f64) -> f64 {
        if self == Aggregate::Count { weight } else { score * weight }
    }

    fn combine(self, so_far: f64, score: f64) -> f64 {
        match self {
            Aggregate::Sum | Aggregate::Count => zero_if_nan(so_far + score),
            Aggregate::Min if score < so_far => score,
            Aggregate::Max if score > so_far => score,
            _ => so_far,
        }
    }
}

fn zero_if_nan(score: f64) -> f64 {
    if score.is_nan() { 0.0 } else { score }
}

enum Source<'a> {
    Plain(Cow<'a, Set>),
    Sorted(Cow<'a, SortedSet>),
}

impl<'a> Source<'a> {
    fn read(keys: &'a Keyspace, key: &[u8]) -> Outcome<Self> {
        match keys.get(key) {
            None => Ok(Source::Sorted(Cow::default())),
            Some(value) if value.key_type() == KeyType::Set => value.read().map(Source::Plain),
            Some(value) => value.read().map(Source::Sorted),
        }
    }

    fn len(&self) -> usize {
        match self {
            Source::Plain(set) => set.len(),
            Source::Sorted(set) => set.len(),
        }
    }

    fn score(&self, member: &[u8]) -> Option<f64> {
        match self {
            Source::Plain(set) => set.contains(member).then_some(1.0),
            Source::Sorted(set) => set.score(member),
        }
    }

    fn try_for_each<E>(&self, mut each: impl FnMut(Scored<'_>) -> Result<(), E>) -> Result<(), E> {
        match self {
            Source::Plain(set) => set.iter().try_for_each(|member| each((member.bytes(&mut itoa::Buffer::new()), 1.0))),
            Source::Sorted(set) => set.iter().try_for_each(each),
        }
    }
}

struct Request<'a> {
    operation: Operation,
    /// With their weights, in the order that their scores are combined. There is at least one.
    sources: Vec<(Source<'a>, f64)>,
    aggregate: Aggregate,
    with_scores: bool,
    limit: usize,
}

impl<'a> Request<'a> {
    fn parse(keys: &'a Keyspace, args: Args<'_>, operation: Operation, output: Output) -> Outcome<Self> {
        let mut rest = Rest(&args[if output == Output::Store { 2 } else { 1 }..]);
        let count @ 1.. = rest.int()? else {
            let name = String::from_utf8_lossy(args[0]).to_lowercase();
            return Err(Failure::error(format!("ERR at least 1 input key is needed for '{name}' command")));
        };
        let names = rest.0.split_off(..count as usize).ok_or(Failure::SYNTAX)?;
        let sources = names.iter().map(|key| Ok((Source::read(keys, key)?, 1.0))).collect::<Outcome<_>>()?;
        let mut request = Request { operation, sources, aggregate: Aggregate::Sum, with_scores: false, limit: 0 };
        let combines_scores = operation != Operation::Difference && output != Output::Count;
        while !rest.is_empty() {
            if combines_scores && rest.0.len() > names.len() && rest.option("weights") {
                for (_, weight) in &mut request.sources {
                    *weight = args::float(rest.word()?).or(Err(Failure::fixed("ERR weight value is not a float")))?;
                }
            } else if combines_scores && rest.option("aggregate") {
                request.aggregate = Aggregate::parse(rest.word()?)?;
            } else if output == Output::List && rest.option("withscores") {
                request.with_scores = true;
            } else if output == Output::Count && rest.option("limit") {
                request.limit = args::at_least(0, rest.word()?, "ERR LIMIT can't be negative")?;
            } else {
                return Err(Failure::SYNTAX);
            }
        }
        // Redis goes from the smallest to the largest, and the order of a sum shows in its last bits.
        if operation != Operation::Difference {
            request.sources.sort_by_key(|(source, _)| source.len());
        }
        Ok(request)
    }

    fn compute(&self, budget: &mut Budget) -> Outcome<Dict<f64>> {
        let (aggregate, mut scores) = (self.aggregate, Dict::default());
        let mut include = |member: &[u8], score: f64| {
            let (position, is_new) = scores.position_or_add(member, || score);
            if is_new {
                return budget.claim(SortedSet::cost_of(member));
            }
            let so_far = scores.value_at_mut(position);
            *so_far = aggregate.combine(*so_far, score);
            Ok(())
        };
        let ((first, _), others) = (&self.sources[0], &self.sources[1..]);
        match self.operation {
            Operation::Union => self.sources.iter().try_for_each(|(source, weight)| {
                source.try_for_each(|(member, score)| include(member, zero_if_nan(aggregate.weigh(score, *weight))))
            }),
            Operation::Intersection => first.try_for_each(|(member, score)| {
                self.common_score((member, score)).map_or(Ok(()), |score| include(member, score))
            }),
            Operation::Difference => {
                // Many small sources are cheaper to merge once than to ask about each member.
                let (few, many): (Vec<_>, Vec<_>) = others.iter().partition(|(other, _)| other.len() < first.len() / 8);
                let mut excluded = Dict::default();
                for (other, _) in few {
                    other.try_for_each(|(member, _)| {
                        excluded.position_or_add(member, || ());
                        Outcome::Ok(())
                    })?;
                }
                first.try_for_each(|(member, score)| {
                    let is_elsewhere =
                        excluded.get(member).is_some() || many.iter().any(|(other, _)| other.score(member).is_some());
                    if is_elsewhere { Ok(()) } else { include(member, score) }
                })
            }
        }?;
        Ok(scores)
    }

    /// The score of a member of the first source, if all the others have it too.
    fn common_score(&self, (member, score): Scored<'_>) -> Option<f64> {
        let (aggregate, first_weight) = (self.aggregate, self.sources[0].1);
        // Only here does infinity times 0 count as 0; from a later source it makes the whole sum 0.
        let first = zero_if_nan(aggregate.weigh(score, first_weight));
        self.sources[1..].iter().try_fold(first, |so_far, (source, weight)| {
            Some(aggregate.combine(so_far, aggregate.weigh(source.score(member)?, *weight)))
        })
    }
}

pub(super) fn list(engine: &mut Engine, args: Args<'_>, operation: Operation) -> Outcome {
    let request = Request::parse(&engine.keys, args, operation, Output::List)?;
    let set = SortedSet::large(request.compute(&mut engine.budget)?);
    let layout = Layout::usual(&engine.reply, request.with_scores);
    layout.header(&mut engine.reply, set.len());
    set.iter().for_each(|scored| layout.item(&mut engine.reply, scored));
    Ok(())
}

pub(super) fn keep(engine: &mut Engine, args: Args<'_>, operation: Operation) -> Outcome {
    let scores = Request::parse(&engine.keys, args, operation, Output::Store)?.compute(&mut engine.budget)?;
    let event = match operation {
        Operation::Union => "zunionstore",
        Operation::Intersection => "zinterstore",
        Operation::Difference => "zdiffstore",
    };
    store(engine, args[1], SortedSet::from_scores(scores), event);
    Ok(())
}

pub(super) fn count_common(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let request = Request::parse(&engine.keys, args, Operation::Intersection, Output::Count)?;
    let mut count = 0;
    let stopped = request.sources[0].0.try_for_each(|scored| {
        count += usize::from(request.common_score(scored).is_some());
        if count > 0 && count == request.limit { Err(count) } else { Ok(()) }
    });
    engine.reply.int(stopped.err().unwrap_or(count));
    Ok(())
}

pub(super) fn servers_for(args: Args<'_>) -> Servers {
    let sources = args.get(2).and_then(|word| parse_unsigned(word)).unwrap_or(0) as usize;
    let counts = args.iter().skip(sources.saturating_add(3)).any(|word| is(word, "count"));
    if counts { const { Servers::since(8, 8) } } else { Servers::ALL }
}
