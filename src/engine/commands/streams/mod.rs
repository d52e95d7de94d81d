//! The table of stream commands.

mod add;
mod claim;
mod delete;
mod groups;
mod ids;
mod info;
mod lookup;
mod propagate;
mod range;
mod read;
mod replies;
mod trim;

use crate::engine::args::is;
use crate::engine::spec::Keys;
use crate::engine::{Args, Spec};
use crate::model::Servers;

pub(super) const COMMANDS: &[Spec] = &[
    Spec::write("xadd", -5, add::add).since(5, 0).options(add::servers),
    Spec::write("xsetid", -3, add::set_id).since(5, 0).options(|args| since_7_if(args.len() > 3)),
    Spec::write("xcfgset", -2, add::configure).since(8, 6),
    Spec::write("xidmprecord", 5, add::record_message).since(8, 6),
    Spec::write("xtrim", -4, trim::trim).since(5, 0).options(add::servers),
    Spec::write("xdel", -3, delete::delete).since(5, 0),
    Spec::write("xdelex", -5, delete::delete_by_policy).since(8, 2),
    Spec::write("xack", -4, delete::acknowledge).since(5, 0),
    Spec::write("xackdel", -6, delete::acknowledge_and_delete).since(8, 2),
    Spec::write("xclaim", -6, claim::claim).since(5, 0),
    Spec::write("xautoclaim", -6, claim::auto_claim).since(6, 2),
    Spec::write("xnack", -7, claim::release).since(8, 8),
    Spec::write("xreadgroup", -7, read::read_group).since(5, 0).with_keys(Keys::Find(read::keys)).blocking(),
    Spec::write("xgroup|create", -5, groups::create).since(5, 0).keys(2, 2, 1).options(servers_for_xgroup),
    Spec::write("xgroup|setid", -5, groups::set_id).since(5, 0).keys(2, 2, 1).options(servers_for_xgroup),
    Spec::write("xgroup|destroy", 4, groups::destroy).since(5, 0).keys(2, 2, 1),
    Spec::write("xgroup|createconsumer", 5, groups::create_consumer).since(6, 2).keys(2, 2, 1),
    Spec::write("xgroup|delconsumer", 5, groups::delete_consumer).since(5, 0).keys(2, 2, 1),
    Spec::read("xgroup|help", 2, groups::help).since(5, 0).with_keys(Keys::None),
    Spec::read("xlen", 2, range::length).since(5, 0),
    Spec::read("xrange", -4, range::forwards).since(5, 0),
    Spec::read("xrevrange", -4, range::backwards).since(5, 0),
    Spec::read("xpending", -3, range::pending).since(5, 0),
    Spec::read("xread", -4, read::read).since(5, 0).with_keys(Keys::Find(read::keys)).blocking(),
    Spec::read("xinfo|stream", -3, info::stream).since(5, 0).keys(2, 2, 1),
    Spec::read("xinfo|groups", 3, info::groups).since(5, 0).keys(2, 2, 1),
    Spec::read("xinfo|consumers", 4, info::consumers).since(5, 0).keys(2, 2, 1),
    Spec::read("xinfo|help", 2, info::help).since(5, 0).with_keys(Keys::None),
];

fn since_7_if(is_needed: bool) -> Servers {
    if is_needed { const { Servers::since(7, 0) } } else { Servers::ALL }
}

fn servers_for_xgroup(args: Args<'_>) -> Servers {
    since_7_if(args[5..].iter().any(|arg| is(arg, "entriesread")))
}
