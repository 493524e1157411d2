//! What a teacher may say, and the families of objectives that may explain it. The learner and `verify` share these words.

mod answer;
mod methods;
mod relation;
mod steer;
pub mod tastes;
pub mod templates;

pub use answer::{Answer, QueryKind};
pub use methods::{Recovery, Strategy};
pub use relation::{MetricScale, Preference, Relation, TIE_TOLERANCE, left_out, only};
pub use steer::{Steer, metric_called};
