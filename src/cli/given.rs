//! A request as the arguments of a command. The request's own declaration gives their names, values and help.

use crate::base::text::{excerpt, printable};
use crate::request::field::{Field, Request};
use crate::request::value::Syntax;
use crate::request::{
    CheckRequest, FilmRequest, LoadRequest, Look, SearchRequest, StartRequest, StillRequest,
    TraceRequest,
};
use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use std::ffi::OsStr;
use std::marker::PhantomData;

/// A request that holds what the arguments said, and nothing else.
#[derive(Clone)]
pub struct Given<R>(pub R);

/// The options of a chart, which has only colours.
pub type Colours = Given<Look>;

/// A request that a command takes.
pub trait Offered: Request + 'static {
    /// Whether the command has this option. It has `--style` in place of `paper`, and only films fly.
    fn offers(key: &str) -> bool {
        !["paper", "flight"].contains(&key)
    }

    /// Whether each switch has a `--no-` form, which turns off what a file has turned on.
    const NEGATES: bool = false;
}

impl Offered for CheckRequest {}
impl Offered for LoadRequest {}
impl Offered for SearchRequest {}
impl Offered for StartRequest {}
impl Offered for StillRequest {}
impl Offered for TraceRequest {}

impl Offered for FilmRequest {
    const NEGATES: bool = true;

    fn offers(key: &str) -> bool {
        key != "paper"
    }
}

impl Offered for Look {
    fn offers(key: &str) -> bool {
        Self::CHART_KEYS.contains(&key)
    }
}

/// Refuses a value that the field with the argument's name would refuse, and lists its names in help and completions.
#[derive(Clone)]
struct FieldParser<R> {
    names: Option<Vec<PossibleValue>>,
    request: PhantomData<fn() -> R>,
}

impl<R: Offered> TypedValueParser for FieldParser<R> {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        argument: Option<&Arg>,
        typed: &OsStr,
    ) -> Result<String, clap::Error> {
        let typed = StringValueParser::new().parse_ref(command, argument, typed)?;
        let key = argument.map_or("", |argument| argument.get_id().as_str());
        R::default().set(key, &typed).map_err(|cause| {
            let message = format!("invalid value '{}' for '--{key}': {cause}", excerpt(&typed));
            command
                .clone()
                .error(ErrorKind::ValueValidation, printable(&message))
        })?;
        Ok(typed)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.names.as_ref()?.iter().cloned()))
    }
}

fn argument<R: Offered>(field: &Field) -> Arg {
    let mut help = field.doc.concat().trim().to_owned();
    if let Some(default) = field
        .slot
        .default_text()
        .filter(|_| field.placeholder.is_some())
    {
        help += &format!(" [default: {}]", field.spelled_briefly(default));
    }
    let american = field
        .key
        .replace("colour", "color")
        .replace("neighbour", "neighbor");
    let argument = Arg::new(&field.key)
        .long(&field.key)
        .aliases((american != field.key).then_some(american))
        .help(help)
        .help_heading((!field.heading.is_empty()).then_some(field.heading));
    let Some(placeholder) = field.placeholder else {
        return argument.action(ArgAction::SetTrue);
    };
    let syntax = field.slot.syntax();
    let names = match &syntax {
        Syntax::Name(names) => Some(
            names
                .iter()
                .map(|&(name, help)| PossibleValue::new(name).help(help))
                .collect(),
        ),
        _ => None,
    };
    argument
        .value_name(placeholder)
        .value_parser(FieldParser::<R> {
            names,
            request: PhantomData,
        })
        .allow_negative_numbers(matches!(syntax, Syntax::Whole | Syntax::Real))
        .allow_hyphen_values(syntax == Syntax::Free)
}

/// The name of the argument that turns a field off, if it has one.
fn negation<R: Offered>(field: &Field) -> Option<String> {
    (R::NEGATES && field.placeholder.is_none()).then(|| format!("no-{}", field.key))
}

impl<R: Offered> Args for Given<R> {
    fn augment_args(command: Command) -> Command {
        let mut request = R::default();
        let mut fields = request.fields();
        fields.retain(|field| R::offers(&field.key));
        let negations = fields.iter().filter_map(|field| {
            let name = negation::<R>(field)?;
            Some(
                Arg::new(&name)
                    .long(name)
                    .action(ArgAction::SetTrue)
                    .conflicts_with(&field.key)
                    .hide(true),
            )
        });
        command.args(fields.iter().map(argument::<R>).chain(negations))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<R: Offered> FromArgMatches for Given<R> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut request = R::default();
        for mut field in request
            .fields()
            .into_iter()
            .filter(|field| R::offers(&field.key))
        {
            let is_given =
                |name: &str| matches.value_source(name) == Some(ValueSource::CommandLine);
            let typed = if is_given(&field.key) {
                let typed = field
                    .placeholder
                    .and_then(|_| matches.get_one::<String>(&field.key));
                typed.map_or("true", String::as_str)
            } else if negation::<R>(&field).is_some_and(|name| is_given(&name)) {
                "false"
            } else {
                continue;
            };
            field
                .slot
                .set(typed)
                .map_err(|error| clap::Error::raw(ErrorKind::ValueValidation, error))?;
        }
        Ok(Self(request))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
