//! The types of the built-in names, functions and fields.

use crate::problem::Kind::{self, Flow, Link, Node, Tunnel};
use crate::sketch::ast::{Builtin, Type};

pub const NAMES: [(&str, Builtin, Type); 6] = [
    ("matrices", Builtin::Every(Kind::MATRIX), Type::Set(Kind::MATRIX)),
    ("nodes", Builtin::Every(Node), Type::Set(Node)),
    ("links", Builtin::Every(Link), Type::Set(Link)),
    ("flows", Builtin::Every(Flow), Type::Set(Flow)),
    ("tunnels", Builtin::Every(Tunnel), Type::Set(Tunnel)),
    ("classes", Builtin::Classes, Type::INT),
];

/// The functions that find a part of the network by its index.
pub const NUMBERED: [(&str, Kind); 4] = [("node", Node), ("link", Link), ("flow", Flow), ("tunnel", Tunnel)];

/// Name, parameters and result.
pub type Signature = (&'static str, Builtin, &'static [Type], Type);

pub const FUNCTIONS: [Signature; 5] = [
    ("floor", Builtin::Floor, &[Type::Real], Type::INT),
    ("ceil", Builtin::Ceil, &[Type::Real], Type::INT),
    ("log", Builtin::Log, &[Type::Real], Type::Real),
    ("norm", Builtin::Norm, &[Type::Real], Type::Real),
    ("node", Builtin::Find(Node), &[Type::Text], Type::Of(Node)),
];

/// The functions of two nodes, each of which may also be given by its name.
pub const OF_ENDS: [(&str, Builtin, Type); 3] = [
    ("link", Builtin::Find(Link), Type::Of(Link)),
    ("flow", Builtin::Find(Flow), Type::Of(Flow)),
    ("distance", Builtin::Distance, Type::Real),
];

pub fn members(ty: &Type) -> Vec<Signature> {
    let field = |name, builtin, ty| -> Signature { (name, builtin, &[], ty) };
    let index = field("index", Builtin::Index, Type::INT);
    let src = field("src", Builtin::Src, Type::Of(Node));
    let dst = field("dst", Builtin::Dst, Type::Of(Node));
    let latency = field("latency", Builtin::Latency, Type::Real);
    let tunnels = field("tunnels", Builtin::Tunnels, Type::Set(Tunnel));
    match ty {
        Type::Of(Node) => vec![
            index,
            field("name", Builtin::Name, Type::Text),
            field("outgoing", Builtin::Outgoing, Type::Set(Link)),
            field("incoming", Builtin::Incoming, Type::Set(Link)),
        ],
        Type::Of(Link) => vec![
            index,
            src,
            dst,
            field("capacity", Builtin::Capacity, Type::Real),
            latency,
            field("weight", Builtin::Weight, Type::INT),
            field("reverse", Builtin::Reverse, Type::Of(Link)),
            tunnels,
        ],
        Type::Of(Flow) => vec![
            index,
            src,
            dst,
            field("demand", Builtin::Demand, Type::Real),
            field("demands", Builtin::Demands, Type::Array(Box::new(Type::Real), vec![Kind::MATRIX])),
            field("class", Builtin::Class, Type::INT),
            tunnels,
        ],
        Type::Of(Tunnel) => vec![
            index,
            field("flow", Builtin::Flow, Type::Of(Flow)),
            field("links", Builtin::Links, Type::Set(Link)),
            latency,
        ],
        Type::Of(Kind::Item(_)) => vec![index, field("name", Builtin::Name, Type::Text)],
        Type::Routing => vec![
            ("load", Builtin::Load, &[Type::Of(Link)], Type::Real),
            ("uses", Builtin::Uses, &[Type::Of(Flow), Type::Of(Link)], Type::Bool),
            ("visits", Builtin::Visits, &[Type::Of(Flow), Type::Of(Node)], Type::Bool),
            field("latency", Builtin::MeanLatency, Type::Real),
            field("lost", Builtin::Lost, Type::Real),
            ("follows", Builtin::Follows, &[Type::Path], Type::Bool),
            ("prefers", Builtin::Prefers, &[Type::Path, Type::Path], Type::Bool),
            ("through", Builtin::Through, &[Type::Of(Flow), Type::Of(Node)], Type::Bool),
            ("share", Builtin::Share, &[Type::Of(Flow), Type::Of(Link)], Type::Real),
            ("delay", Builtin::Delay, &[Type::Of(Flow)], Type::Real),
        ],
        Type::Path => vec![src, dst, field("links", Builtin::Links, Type::Set(Link)), latency],
        _ => vec![],
    }
}
