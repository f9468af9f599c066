//! A flag for each field of [`ImportOptions`], with that field's description.

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command};
use utoipa::IntoParams;

use super::output::flag;
use super::words::words_in;
use crate::ImportOptions;

pub(super) const HEADING: &str = "Reading a graph";

/// The two flags that stand for `directed`, each with its value and its help.
const DIRECTIONS: [(&str, &str, &str); 2] = [
    ("directed", "true", "Links lead one way only, whatever the file says"),
    ("undirected", "false", "Links lead both ways, whatever the file says"),
];

pub(super) struct ImportFlags(pub ImportOptions);

/// The parameters that take a value, each with its name and its flag.
fn parameters() -> impl Iterator<Item = (String, Arg)> {
    ImportOptions::into_params(|| None).into_iter().filter(|parameter| parameter.name != "directed").map(|parameter| {
        let (name, words) = (flag(&parameter.name), words_in(&serde_json::json!(parameter.schema)));
        let choices =
            if words.is_empty() { String::new() } else { format!(" [possible values: {}]", words.join(", ")) };
        let help =
            parameter.description.unwrap_or_default().replace('\n', " ").trim_end_matches('.').to_owned() + &choices;
        let value = parameter.name.to_uppercase();
        (parameter.name, Arg::new(name.clone()).long(name).value_name(value).help(help))
    })
}

impl clap::Args for ImportFlags {
    fn augment_args(command: Command) -> Command {
        let [one_way, both_ways] =
            DIRECTIONS.map(|(name, _, help)| Arg::new(name).long(name).action(ArgAction::SetTrue).help(help));
        let flags = [one_way.conflicts_with(both_ways.get_id().clone()), both_ways]
            .into_iter()
            .chain(parameters().map(|(_, flag)| flag));
        command.args(flags.map(|flag| flag.help_heading(HEADING)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for ImportFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = parameters()
            .filter_map(|(name, flag)| Some((name, matches.get_one::<String>(flag.get_id().as_str())?.as_str())));
        let direction = DIRECTIONS
            .iter()
            .find(|(name, ..)| matches.get_flag(name))
            .map(|&(_, value, _)| ("directed".to_owned(), value));
        let invalid = |cause: String| clap::Error::raw(ErrorKind::InvalidValue, cause);
        let query = serde_html_form::to_string(Vec::from_iter(given.chain(direction)))
            .map_err(|error| invalid(error.to_string()))?;
        let options = serde_path_to_error::deserialize(serde_html_form::Deserializer::from_bytes(query.as_bytes()));
        options.map(Self).map_err(|error| invalid(format!("--{}: {}", flag(&error.path().to_string()), error.inner())))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
