//! A server's keys as export records, built only from its replies.

use serde_json::{Map, Value, json};

use super::client::Client;
use super::records::{self, Record};
use super::resp::{Reply, args, encode};

/// Returns every key of every database, sorted by database and key. The client must use RESP2, and is left in database
/// 0.
pub(crate) fn snapshot(client: &mut Client) -> Vec<Record> {
    let mut records = Vec::new();
    for line in client.call(["INFO", "keyspace"]).text().lines() {
        let Some((db, _)) = line.strip_prefix("db").and_then(|l| l.split_once(':')) else {
            continue;
        };
        let db: u64 = db.parse().unwrap();
        client.call(args!["SELECT", db]);
        for key in sorted(&client.call(["KEYS", "*"])) {
            records.push(record(client, db, key.bytes()));
        }
    }
    client.call(["SELECT", "0"]);
    records
}

fn record(client: &mut Client, db: u64, key: &[u8]) -> Record {
    let kind = client.call(args!["TYPE", key]);
    let mut record = json!({"db": db, "key": records::text(key), "type": kind.text()});
    if let Some(deadline) = expires_at(client, key) {
        record["expires_at_ms"] = deadline.into();
    }
    record["value"] = match kind.text() {
        "string" => text(&client.call(args!["GET", key])).into(),
        "list" => texts(client.call(args!["LRANGE", key, 0, -1]).items()),
        "set" => texts(&sorted(&client.call(args!["SMEMBERS", key]))),
        "zset" => sorted_set(client, key),
        "stream" => stream(client, key),
        "array" => array(client, key),
        "hash" => {
            let reply = client.call(args!["HGETALL", key]);
            let fields = reply.pairs();
            let deadlines = field_expiries(client, key, &fields);
            if !deadlines.is_empty() {
                record["field_expires_at_ms"] = deadlines.into();
            }
            fields.iter().map(|(f, v)| (text(f), text(v))).collect()
        }
        module => {
            record["type"] = "module".into();
            record["module"] = module.into();
            return record;
        }
    };
    record
}

fn expires_at(client: &mut Client, key: &[u8]) -> Option<i64> {
    if let Reply::Int(deadline) = client.attempt(args!["PEXPIRETIME", key]) {
        return (deadline >= 0).then_some(deadline);
    }
    // Before Redis 7 there is only PTTL. It is exact if TIME gives the same millisecond before and after it.
    let clock = encode(["TIME"]);
    let request = [&clock[..], &encode(args!["PTTL", key]), &clock].concat();
    loop {
        client.send(&request).unwrap();
        let [before, left, after] = [(); 3].map(|()| client.read().unwrap());
        if left.int() < 0 {
            return None;
        }
        if millis(&before) == millis(&after) {
            return Some(millis(&before) + left.int());
        }
    }
}

fn millis(time: &Reply) -> i64 {
    let part = |at: usize| time.items()[at].text().parse::<i64>().unwrap();
    part(0) * 1000 + part(1) / 1000
}

fn field_expiries(client: &mut Client, key: &[u8], fields: &[(&Reply, &Reply)]) -> Map<String, Value> {
    let mut command = args!["HPEXPIRETIME", key, "FIELDS", fields.len()];
    command.extend(fields.iter().map(|(field, _)| field.bytes().to_vec()));
    // A server that lacks the command has no field expiry either.
    let Reply::Array(deadlines) = client.attempt(command) else {
        return Map::new();
    };
    fields
        .iter()
        .zip(deadlines)
        .filter(|(_, deadline)| deadline.int() >= 0)
        .map(|((field, _), deadline)| (text(field), deadline.int().into()))
        .collect()
}

fn sorted_set(client: &mut Client, key: &[u8]) -> Value {
    let score = |reply: &Reply| match reply.text() {
        infinite @ ("inf" | "-inf") => json!(infinite),
        finite => json!(finite.parse::<f64>().unwrap()),
    };
    let reply = client.call(args!["ZRANGE", key, 0, -1, "WITHSCORES"]);
    let members = reply.pairs().into_iter();
    members.map(|(member, value)| json!({"member": text(member), "score": score(value)})).collect()
}

fn array(client: &mut Client, key: &[u8]) -> Value {
    each(&client.call(args!["ARSCAN", key, 0, u64::MAX - 1]), |item| {
        let (index, value) = item.pairs()[0];
        // An index too high for a RESP integer comes as text.
        let index: u64 = if let Reply::Int(low) = index { *low as u64 } else { index.text().parse().unwrap() };
        json!({"index": index, "value": text(value)})
    })
}

fn stream(client: &mut Client, key: &[u8]) -> Value {
    let info = client.call(args!["XINFO", "STREAM", key]);
    let entries = each(&client.call(args!["XRANGE", key, "-", "+"]), |entry| {
        let (id, fields) = entry.pairs()[0];
        let fields = fields.items().chunks(2).map(texts);
        json!({"id": id.text(), "fields": fields.collect::<Value>()})
    });
    let groups = client.call(args!["XINFO", "GROUPS", key]);
    let mut value = json!({
        "entries": entries,
        "last_id": field(&info, "last-generated-id").text(),
        "groups": each(&groups, |info| group(client, key, info)),
    });
    if let Some(added) = info.get("entries-added") {
        value["entries_added"] = added.int().into();
        value["max_deleted_id"] = field(&info, "max-deleted-entry-id").text().into();
    }
    value
}

fn group(client: &mut Client, key: &[u8], info: &Reply) -> Value {
    let name = field(info, "name").bytes();
    let pending = client.call(args!["XPENDING", key, name, "-", "+", i32::MAX]);
    let consumers = client.call(args!["XINFO", "CONSUMERS", key, name]);
    json!({
        "name": records::text(name),
        "last_delivered_id": field(info, "last-delivered-id").text(),
        "pending": each(&pending, pending_entry),
        "consumers": each(&consumers, |info| json!({"name": text(field(info, "name"))})),
    })
}

fn pending_entry(entry: &Reply) -> Value {
    let [id, owner, _idle, deliveries] = entry.items() else {
        panic!("not a pending entry: {entry:?}");
    };
    let released = owner.is_null() || owner.bytes().is_empty();
    let consumer = (!released).then(|| text(owner));
    json!({"id": id.text(), "consumer": consumer, "deliveries": deliveries.int()})
}

fn field<'a>(info: &'a Reply, name: &str) -> &'a Reply {
    info.get(name).unwrap_or_else(|| panic!("no {name} in {info:?}"))
}

fn each(list: &Reply, convert: impl FnMut(&Reply) -> Value) -> Value {
    list.items().iter().map(convert).collect()
}

fn sorted(list: &Reply) -> Vec<Reply> {
    let mut items = list.items().to_vec();
    items.sort();
    items
}

fn text(reply: &Reply) -> String {
    records::text(reply.bytes())
}

fn texts(replies: &[Reply]) -> Value {
    replies.iter().map(text).collect()
}
