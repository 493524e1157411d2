//! The library says what went wrong. This adds what to type.

use crate::base::error::{Error, Place};

/// By [`Error::option`].
const HELP: &[(&str, &str)] = &[
    ("answers_from", "--answers-from FILE does that"),
    ("area", "choose one with --area ID"),
    ("class_names", "names come from the demands or from --class-names"),
    ("data", "give a table with --data FILE"),
    ("classes", "this is set by --classes"),
    ("core", "leave out --core"),
    ("demands", "give them with --demands"),
    (
        "design",
        "give a result, or a table for each hole as `export --table` writes it; the option may be repeated",
    ),
    ("load", "this is set by --load"),
    ("minimize", "this is named by --minimize"),
    ("network", "name one with -t, as in `-t abilene`"),
    ("params", "params are given values by --set NAME=VALUE"),
    ("point", "`export FILE --point N` writes its tables or its weights"),
    ("points", "this is set by --points"),
    ("process", "choose one with --process ID"),
    ("result", "save one with `solve --json` or `learn --json`"),
    ("router", "one router is chosen by --router"),
    ("safe_plan", "`solve --safe-plan off` gives the best weights, whatever the way there"),
    ("table", "`export FILE --table NAME` writes a hole as CSV"),
    ("thresh", "this is set by --thresh"),
    ("tunnels", "--tunnels K computes K tunnels for each flow"),
    ("until_regret", "this is set by --until-regret"),
];

pub fn describe(error: &Error) -> String {
    format!("error: {error}{}", help(error.option()))
}

/// A note that is about an option has the target `compsynth::option::NAME`.
pub fn help_for_note(target: &str) -> String {
    help(target.strip_prefix("compsynth::option::"))
}

fn help(option: Option<&str>) -> String {
    let found = HELP.iter().find(|(name, _)| option == Some(name));
    found.map_or(String::new(), |(_, help)| format!("\nhelp: {help}"))
}

/// Calls an expression at fault by the flag that it was typed after.
pub fn typed_after(flag: &str) -> impl Fn(Error) -> Error {
    move |error| match error.place() {
        Some(place) if ["objective", "claim", "need"].contains(&place.source.as_str()) => {
            let place = Place { source: flag.to_owned(), ..place.clone() };
            error.at(place)
        }
        _ => error,
    }
}
