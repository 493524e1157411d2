//! The syntax tree. The parser builds it, and the checker resolves its names in place.

use crate::base::error::{Error, Place};
use crate::base::rational::Rat;
use crate::problem::term::Sort;
use crate::problem::{Kind, Sense};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Span {
    /// 0 is the sketch, 1 an expression given apart from it.
    pub file: u8,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn fault(self, message: impl Into<String>) -> Fault {
        Fault { span: self, message: message.into(), option: None, elsewhere: None, is_absence: false }
    }

    pub fn absence(self, message: impl Into<String>) -> Fault {
        Fault { is_absence: true, ..self.fault(message) }
    }
}

/// An error that has a place but not yet its source text.
#[derive(Debug)]
pub struct Fault {
    pub span: Span,
    pub message: String,
    /// As in [`Error::option`](crate::base::error::Error::option).
    pub option: Option<&'static str>,
    /// The place in a table, if the fault lies there and not in the sketch.
    pub elsewhere: Option<Box<Place>>,
    /// Whether something was looked for that does not exist. A choice can then avoid it.
    pub is_absence: bool,
}

impl Fault {
    pub fn of_data(span: Span, error: Error) -> Self {
        let option = error.place().is_none().then_some(if error.option() == Some("params") {
            "params"
        } else {
            "data"
        });
        Self { option, elsewhere: error.place().cloned().map(Box::new), ..span.fault(error.message()) }
    }

    pub fn about(self, option: &'static str) -> Self {
        Self { option: Some(option), ..self }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Type {
    Real,
    Bool,
    /// An integer, or a part of the network.
    Of(Kind),
    Routing,
    Path,
    Text,
    Void,
    Set(Kind),
    /// With what indexes each dimension.
    Array(Box<Type>, Vec<Kind>),
}

impl Type {
    pub const INT: Self = Self::Of(Kind::Int);

    pub fn named(word: &str) -> Option<Self> {
        Some(match word {
            "int" => Self::INT,
            "real" | "float" => Self::Real,
            "bool" | "bit" => Self::Bool,
            "Node" => Self::Of(Kind::Node),
            "Link" => Self::Of(Kind::Link),
            "Flow" => Self::Of(Kind::Flow),
            "Tunnel" => Self::Of(Kind::Tunnel),
            "Routing" => Self::Routing,
            "void" => Self::Void,
            _ => return None,
        })
    }

    /// The kind of a node, a link or another member of a set.
    pub fn member_kind(&self) -> Option<Kind> {
        if let Self::Of(kind) = *self { (kind != Kind::Int).then_some(kind) } else { None }
    }

    /// Whether a string can stand for a value of this type.
    pub fn has_names(&self) -> bool {
        matches!(self, Self::Of(Kind::Node | Kind::Item(_)))
    }

    /// What a solver takes it for. A member of a set goes by its index.
    pub fn sort(&self) -> Sort {
        match self {
            Self::Real => Sort::Real,
            Self::Bool => Sort::Bool,
            _ => Sort::Int,
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(*self, Self::Real | Self::INT)
    }
}

impl std::fmt::Display for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Real => write!(f, "a real"),
            Self::Bool => write!(f, "a bool"),
            Self::Of(Kind::Int) => write!(f, "an int"),
            Self::Of(Kind::MATRIX) => write!(f, "a Matrix"),
            Self::Of(Kind::Item(_)) => write!(f, "a member of a named set"),
            Self::Of(kind) => write!(f, "a {kind:?}"),
            Self::Routing => write!(f, "a Routing"),
            Self::Path => write!(f, "a Path"),
            Self::Text => write!(f, "a string"),
            Self::Void => write!(f, "no value"),
            Self::Set(_) => write!(f, "a set"),
            Self::Array(..) => write!(f, "an array"),
        }
    }
}

/// Nothing recurses, so each variable and function needs only one slot.
#[derive(Debug, Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
    pub slot: usize,
}

#[derive(Debug, Clone)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub enum ExprKind {
    /// With whether it is an `int`.
    Number(Rat, bool),
    Bool(bool),
    Text(String),
    Variable(Name),
    /// The checker sets the type. An open end is `None`.
    Hole {
        ty: Type,
        lower: Option<Box<Expr>>,
        upper: Option<Box<Expr>>,
        has_range: bool,
    },
    List(Vec<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// Operators of one precedence, kept flat so that a long sum is not a deep tree.
    Chain(Box<Expr>, Vec<(Operator, Span, Expr)>),
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    Index(Box<Expr>, Vec<Expr>),
    /// A call of one of the sketch's functions. The checker turns other calls into `Builtin`.
    Call(Name, Vec<Expr>),
    /// `value.name` or `value.name(arguments)`, until the checker turns it into `Builtin`.
    Member(Name, Vec<Expr>),
    Builtin(Builtin, Vec<Expr>),
    /// `x in set if condition`, as an argument that stands for all those members.
    Each(Box<Binder>, Option<Box<Expr>>),
    Fold {
        fold: Fold,
        generators: Vec<Generator>,
        body: Box<Expr>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
    And,
    Or,
    In,
    Range,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fold {
    Sum,
    Min,
    Max,
    All,
    Any,
}

/// Built-in names, functions and fields. A field's first argument is the value that has it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Builtin {
    Every(Kind),
    Classes,
    Min,
    Max,
    Abs,
    Floor,
    Ceil,
    Log,
    Norm,
    Find(Kind),
    /// The member that a string names.
    Called(Kind),
    Ecmp,
    Index,
    Name,
    Outgoing,
    Incoming,
    Src,
    Dst,
    Capacity,
    Latency,
    Weight,
    Reverse,
    Tunnels,
    Demand,
    Demands,
    Distance,
    Class,
    Flow,
    Links,
    Load,
    Uses,
    Visits,
    MeanLatency,
    Path,
    Follows,
    Prefers,
    Through,
    Delay,
    Lost,
    Share,
}

/// `name in set`; an array's dimension may leave the name out.
#[derive(Debug, Clone)]
pub struct Binder {
    pub name: Option<Name>,
    pub set: Expr,
}

/// `name in set if filter`, in an aggregate.
#[derive(Debug, Clone)]
pub struct Generator {
    pub binder: Binder,
    pub filter: Option<Expr>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    Variable,
    Param,
    Metric(Sense),
    Show,
}

#[derive(Debug, Clone)]
pub struct Declaration {
    pub role: Role,
    pub ty: Type,
    pub name: Name,
    pub dimensions: Vec<Binder>,
    pub value: Option<Expr>,
    pub label: Option<String>,
}

#[derive(Debug, Clone)]
pub enum Stmt {
    Declare(Box<Declaration>),
    /// `set name = {…};`, with its number among the sets. Members that are left out come from the data.
    Set(Name, usize, Option<Vec<String>>),
    Assign {
        name: Name,
        indexes: Vec<Expr>,
        value: Expr,
    },
    Assert {
        condition: Expr,
        name: Option<String>,
    },
    /// `note "text", number;` tells the user the number when it is not zero.
    Note(String, Expr),
    For(Binder, Vec<Stmt>),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Block(Vec<Stmt>),
    Return(Span, Option<Expr>),
    Call(Expr),
}

/// A function, or a template, which is a function of the metrics.
#[derive(Debug, Clone)]
pub struct Function {
    pub name: Name,
    pub result: Type,
    pub parameters: Vec<(Type, Name)>,
    pub body: Vec<Stmt>,
    /// Slots from here up are the function's own.
    pub first_slot: usize,
}

#[derive(Debug, Clone)]
pub enum Item {
    Statement(Stmt),
    Function(Function),
    Template(Function),
    Show(Declaration),
}
