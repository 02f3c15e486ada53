//! The library and the command are one: the same options give the same bytes, and nothing is ignored in silence.

use crate::support::{Folder, ROOT, quoted};
use rayon::prelude::*;
use scenery::{
    CheckRequest, Chooser, ErrorKind, FilmRequest, Options, Recipe, Remark, Search, Seed, Size,
    StillRequest, System, Watch, Zoom,
};
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const SMALL: Size = Size {
    width: 32,
    height: 18,
};
/// So many finds of a search are compared.
const FINDS: usize = 2;

/// A line of `tests/data/options.tsv`, which Python's tests read too.
#[derive(Debug)]
struct Row {
    command: String,
    system: String,
    /// A switch has no value.
    options: Vec<(String, Option<String>)>,
}

/// What a front end has made, by the name of its file or its line.
type Results = BTreeMap<String, Vec<u8>>;

fn data(name: &str) -> PathBuf {
    Path::new(ROOT).join("tests/data/options").join(name)
}

fn rows() -> Vec<Row> {
    let table = std::fs::read_to_string(Path::new(ROOT).join("tests/data/options.tsv")).unwrap();
    let option = |typed: &str| match typed.split_once('=') {
        Some((name, value)) => (name.into(), Some(value.into())),
        None => (typed.into(), None),
    };
    let row = |line: &str| {
        let cells: Vec<&str> = line.split('\t').collect();
        Row {
            command: cells[0].into(),
            system: cells[1].into(),
            options: cells[2].split_whitespace().map(option).collect(),
        }
    };
    table
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(row)
        .collect()
}

fn files(folder: &Folder) -> Results {
    let mut names = folder.list("");
    if names == ["film"] {
        names = folder
            .list("film")
            .iter()
            .map(|name| format!("film/{name}"))
            .collect();
    }
    names
        .into_iter()
        .map(|name| (name.clone(), folder.read(&name)))
        .collect()
}

fn lines(lines: impl IntoIterator<Item = String>) -> Results {
    lines
        .into_iter()
        .enumerate()
        .map(|(k, line)| (k.to_string(), line.into_bytes()))
        .collect()
}

impl Row {
    fn system(&self) -> PathBuf {
        if self.system.contains('.') {
            data(&self.system)
        } else {
            self.system.clone().into()
        }
    }

    fn value(&self, name: &str) -> Option<&str> {
        self.options
            .iter()
            .find(|(key, _)| key == name)?
            .1
            .as_deref()
    }

    fn options_without(&self, names: &[&str]) -> Options {
        let kept = self
            .options
            .iter()
            .filter(|(name, _)| !names.contains(&&**name));
        kept.fold(Options::new(), |options, (name, value)| {
            options.with(name, value.as_deref().unwrap_or("true"))
        })
    }

    fn by_command(&self) -> Results {
        let mut arguments = match &*self.command {
            "search" => format!("search --keep {FINDS}"),
            command => format!("{command} {}", quoted(&self.system())),
        };
        for (name, value) in &self.options {
            arguments += &value
                .as_ref()
                .map_or(format!(" --{name}"), |value| format!(" '--{name}={value}'"));
        }
        let folder = Folder::new();
        let objects = folder.json(&arguments).into_iter();
        let toml = |object: Value| object["toml"].as_str().unwrap().to_owned();
        match &*self.command {
            "render" | "record" => files(&folder),
            "convert" => lines(objects.map(toml)),
            "search" => lines(
                objects.map(|find| System::from_toml(&toml(find)).unwrap().maps_json().unwrap()),
            ),
            _ => lines(objects.map(|mut object| {
                object.as_object_mut().unwrap().shift_remove("file");
                object.to_string()
            })),
        }
    }

    fn by_library(&self) -> scenery::Result<Results> {
        let options = self.options_without(&["out"]);
        let system = || System::load(self.system());
        let folder = Folder::new();
        let out = folder.path(self.value("out").unwrap_or_default());
        Ok(match &*self.command {
            "convert" => lines([System::load_with(self.system(), &options)?.to_toml()]),
            "render" => system()?.render(out, &options).map(|()| files(&folder))?,
            "record" => system()?.record(out, &options).map(|_| files(&folder))?,
            "trace" => lines(
                system()?
                    .trace(&options)?
                    .map(|step| step.unwrap().to_json()),
            ),
            "check" => lines([system()?.check_with(&options)?.to_json()]),
            _ => lines(
                Search::new(&options)?
                    .take(FINDS)
                    .map(|find| find.unwrap().maps_json().unwrap()),
            ),
        })
    }

    /// The PNG files of a still in memory: that of the system, and for a photo that of a zoom too.
    fn drawn(&self) -> scenery::Result<Vec<Vec<u8>>> {
        let system = System::load(self.system())?;
        let mut images =
            vec![system.draw(48, 32, &self.options_without(&["out", "size", "force"]))?];
        if let Some(word) = self.value("word").filter(|_| self.value("steps").is_none()) {
            let mut zoom = Zoom::new(&system)?;
            for letter in word.split(',') {
                zoom.enter(letter.parse().unwrap())?;
            }
            images.push(zoom.draw_with(48, 32, &self.options_without(&["out", "size", "word"]))?);
        }
        images.iter().map(scenery::Image::to_png).collect()
    }
}

#[test]
fn the_library_and_the_command_give_the_same_bytes() {
    rows().par_iter().for_each(|row| {
        let wanted = row.by_command();
        assert!(
            !wanted.is_empty() && row.by_library().unwrap() == wanted,
            "{row:?}"
        );
        if let Some(png) = wanted.get("a.png") {
            assert!(
                row.drawn().unwrap().iter().all(|drawn| drawn == png),
                "{row:?}"
            );
        }
    });
}

/// An option that is added to a request shows in the help, and then fails this test until it has a row.
#[test]
fn the_table_has_every_option_of_every_request() {
    let rows = rows();
    let not_of_requests = [
        ("render", ""),
        ("record", ""),
        ("convert", "out form shadow force"),
        ("trace", "csv plot size force palette background quality"),
        (
            "check",
            "certificate graph sheet interior boundary component force palette background quality",
        ),
        (
            "search",
            "out force keep disconnected palette background quality",
        ),
    ];
    for (command, own) in not_of_requests {
        let help = Folder::new().ok(&format!("{command} -h")).out;
        let options = help
            .lines()
            .filter(|line| line.starts_with("  ") && line.trim_start().starts_with('-'));
        let names: Vec<&str> = options
            .filter_map(|line| line.split("--").nth(1)?.split(' ').next())
            .collect();
        assert!(names.len() > 8, "{help}");
        for name in names {
            let is_general = ["help", "json", "threads"].contains(&name);
            let has_row = |row: &Row| {
                [command, "convert"].contains(&&*row.command)
                    && row.options.iter().any(|(key, _)| key == name)
            };
            assert!(
                is_general || own.split(' ').any(|key| key == name) || rows.iter().any(has_row),
                "{command} --{name}"
            );
        }
    }
}

#[test]
fn a_film_with_densest_goes_ten_steps_past_the_densest_place_and_replays() {
    let folder = Folder::new();
    let watch = Watch::default();
    let mut request = FilmRequest::default();
    request.size = Some(SMALL);
    request.frames_per_step = Some(1);
    request.route.choose = Some(Chooser::Densest);
    let recorded = request
        .record(&System::load("levy").unwrap(), folder.path("first"), &watch)
        .unwrap();
    assert_eq!(recorded.frames, 18 + 10);
    let recipe = Recipe::load(folder.path("first/film.toml")).unwrap();
    FilmRequest::default()
        .replay(&recipe, folder.path("again"), &watch)
        .unwrap();
    for name in ["film.toml", "frame-000027.png"] {
        assert_eq!(
            folder.read(&format!("first/{name}")),
            folder.read(&format!("again/{name}"))
        );
    }
}

/// Each case names what is given, the option that is ignored, and what the warning says.
#[test]
fn what_options_ignored_is_warned_of_and_changes_nothing() {
    let films = [
        (
            "word=1,2 frames-per-step=1",
            "choose=uniform",
            "--choose does nothing",
        ),
        (
            "word=1 loop=true frames-per-step=2",
            "seed=9",
            "--seed does nothing",
        ),
        (
            "at=0,0 span=0.2 frames-per-step=1",
            "steps=3",
            "--steps is ignored",
        ),
        (
            "at=0,0 span=0.2 frames-per-step=1",
            "choose=uniform",
            "--choose is ignored",
        ),
        (
            "word=1 loop=true frames-per-step=2",
            "steps=3",
            "--steps is ignored",
        ),
        (
            "word=1 loop=true frames-per-step=2",
            "choose=uniform",
            "--choose is ignored",
        ),
        (
            "duration=1 fps=2",
            "frames-per-step=5",
            "--frames-per-step is ignored",
        ),
        (
            "steps=2 choose=uniform frames-per-step=1",
            "weight=9",
            "--weight does nothing",
        ),
        ("word=1 frames-per-step=2", "azimuth=50", "not in space"),
    ];
    let gasket = System::load("gasket").unwrap();
    for (given, ignored, warning) in films {
        let folder = Folder::new();
        let record = |name: &str, typed: &str| {
            gasket
                .record(folder.path(name), &options(typed).with("size", SMALL))
                .unwrap()
        };
        assert_eq!(record("without.apng", given), [""; 0]);
        let warnings = record("with.apng", &format!("{given} {ignored}"));
        assert!(
            warnings.len() == 1 && warnings[0].contains(warning),
            "{ignored}: {warnings:?}"
        );
        assert_eq!(folder.read("with.apng"), folder.read("without.apng"));
    }
    let stills = [
        ("", "weight=1", "--weight does nothing"),
        ("at=0,0 span=0.2", "caption=true", "--caption is ignored"),
        ("at=0,0 span=0.2", "squares=true", "--squares is ignored"),
        ("", "flight=on", "not in space"),
    ];
    for (given, ignored, warning) in stills {
        let both = options(&format!("{given} {ignored}"));
        assert_eq!(
            gasket.draw(32, 18, &both).unwrap(),
            gasket.draw(32, 18, &options(given)).unwrap()
        );
        assert!(both.warnings()[0].contains(warning), "{ignored}");
    }
    let both = options("quick=true thorough=true");
    assert_eq!(gasket.check_with(&both).unwrap().connected, None);
    assert!(both.warnings()[0].contains("--thorough is ignored"));
    let both = options("all=true tries=1 g=1+i maps=2 range=1");
    assert!(Search::new(&both).unwrap().count() > 1);
    assert!(both.warnings()[0].contains("--tries is ignored"));
    let columns = options("columns=a,b,e,c,d,f");
    System::load_with(data("table.txt"), &columns).unwrap();
    assert_eq!(columns.warnings(), [""; 0]);
    System::load_with(data("two.ifs"), &columns).unwrap();
    assert!(columns.warnings()[0].contains("--columns does nothing"));
    let stray = options("seed=1");
    Zoom::new(&gasket).unwrap().back(1, &stray).unwrap();
    assert!(stray.warnings()[0].contains("`seed` does nothing"));
}

fn options(typed: &str) -> Options {
    let pairs = typed
        .split_whitespace()
        .filter_map(|option| option.split_once('='));
    pairs.fold(Options::new(), |options, (name, value)| {
        options.with(name, value)
    })
}

#[test]
fn a_picture_that_is_less_than_was_asked_for_says_so() {
    let rounded = System::from_toml("f = ['z/2', 'z/2 + pi', 'z/2 + i']").unwrap();
    let tiny = options("at=0,0 span=1e-40");
    rounded.draw(32, 18, &tiny).unwrap();
    assert!(tiny.warnings()[0].contains("cannot be trusted"));

    let plain = Options::new();
    System::load(data("wild.ifs"))
        .unwrap()
        .draw(32, 18, &plain)
        .unwrap();
    assert!(plain.warnings()[0].contains("playing the chaos game instead"));
    let listed = Folder::new().ok(&format!("list {} --sheet a.png", quoted(&data("wild.ifs"))));
    assert!(listed.err.contains("playing the chaos game instead"));
}

#[test]
fn typed_requests_are_held_to_the_limits_and_conflicts_of_the_command() {
    let gasket = System::load("gasket").unwrap();
    let watch = Watch::default();
    let refusal = |change: fn(&mut StillRequest)| {
        let mut request = StillRequest::default();
        request.size = Some(SMALL);
        change(&mut request);
        request.draw(&gasket, &watch).unwrap_err().to_string()
    };
    assert!(refusal(|request| request.look.ratio = Some(f64::NAN)).contains("from 0.1 to 1000"));
    assert!(refusal(|request| request.route.budget = Some(0)).contains("--budget"));
    assert!(
        refusal(|request| request.route.word = Some(scenery::Word::Letters(vec![0])))
            .contains("from 1")
    );
    assert!(
        refusal(|request| request.size = Some(Size {
            width: usize::MAX,
            height: 2
        }))
        .contains("limits")
    );
    assert!(refusal(|request| request.window.at = Some("0,0".into())).contains("--span"));
    let mut request = CheckRequest::default();
    request.quick = Some(true);
    request.thorough = Some(true);
    assert!(
        request
            .check(&gasket, &watch)
            .unwrap_err()
            .to_string()
            .contains("cannot be used with --quick")
    );
}

#[test]
fn a_fresh_seed_is_reported_and_a_stopped_still_is_no_picture() {
    let figure1 = System::load("figure1").unwrap();
    let watch = Watch::default();
    let mut request = StillRequest::default();
    request.size = Some(SMALL);
    request.route.steps = Some(30);
    request.route.seed = Some(Seed::Fresh);
    let image = request.draw(&figure1, &watch).unwrap();
    let [Remark::Note(note)] = &watch.remarks()[..] else {
        panic!("{:?}", watch.remarks());
    };
    request.route.seed = Some(Seed::Fixed(
        note.split([' ', ';']).nth(1).unwrap().parse().unwrap(),
    ));
    assert_eq!(request.draw(&figure1, &watch).unwrap(), image);

    let stopped = Options::new();
    stopped.interrupt();
    assert_eq!(
        figure1.draw(32, 18, &stopped).unwrap_err().kind(),
        ErrorKind::Interrupted
    );
}

/// Each case has options, and the lines in which an earlier release's recipe for them differs from today's.
#[test]
fn a_film_resumes_whatever_idle_options_its_recipe_has() {
    let cases = [
        (
            "word=1,2 duration=1 fps=2",
            ["frames-per-step = 2", "budget = 200000"],
        ),
        (
            "word=1,2 loop=true frames-per-step=2",
            ["steps = 4", "choose = 'uniform'"],
        ),
        (
            "word= at=0,0 span=0.5 frames-per-step=2",
            ["seed = 3", "choose = 'uniform'"],
        ),
        (
            "choose=densest steps=3 frames-per-step=1",
            ["word = ''", "choose = 'densest'"],
        ),
    ];
    for (typed, earlier) in cases {
        let folder = Folder::new();
        let record = || {
            System::load("gasket")
                .unwrap()
                .record(folder.path("f"), &options(typed).with("size", SMALL))
        };
        record().unwrap();
        let key = |line: &str| line.split(" = ").next().map(String::from);
        let as_earlier = |line| {
            earlier
                .into_iter()
                .find(|other| key(other) == key(line))
                .unwrap_or(line)
        };
        let recipe = folder.text("f/film.toml");
        folder.write(
            "f/film.toml",
            recipe
                .lines()
                .map(as_earlier)
                .collect::<Vec<_>>()
                .join("\n"),
        );
        let frame = folder.read("f/frame-000001.png");
        std::fs::remove_file(folder.path("f/frame-000001.png")).unwrap();
        record().unwrap();
        assert_eq!(folder.read("f/frame-000001.png"), frame, "{typed}");
    }
}
