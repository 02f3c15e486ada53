//! `scenery census` and `scenery cube`.

use super::console::Console;
use super::options::Force;
use crate::algebra::affine::Ambient;
use crate::base::error::Result;
use crate::base::output;
use crate::formats::system_file::{self, Form};
use crate::search::census::{self, Counts};
use crate::search::relatives::{self, Member, Relatives};
use crate::system::cube::Symmetry;
use serde_json::json;
use std::path::PathBuf;

/// Count the different attractors among the relatives of the Sierpiński tetrahedron
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  scenery census
  scenery census --plane --json")]
pub struct Census {
    /// Count the 512 relatives of the triangle instead
    #[arg(long)]
    plane: bool,
}

impl Census {
    pub fn run(&self, console: &mut Console) -> Result<()> {
        let ambient = if self.plane {
            Ambient::Plane
        } else {
            Ambient::Space
        };
        let census = census::Census::of(&Relatives::new(ambient));
        if console.json {
            return console.object(&json!(census));
        }
        let row = |name: String, counts: &Counts| {
            vec![
                name,
                counts.systems.to_string(),
                counts.attractors.to_string(),
                counts.classes.to_string(),
            ]
        };
        let mut rows = vec![
            ["symmetries", "systems", "attractors", "up to congruence"]
                .map(String::from)
                .to_vec(),
        ];
        rows.extend(
            census
                .by_order
                .iter()
                .map(|(order, counts)| row(order.to_string(), counts)),
        );
        rows.push(row("all".into(), &census.total));
        console.table(&rows)
    }
}

/// Calculate with the 48 symmetries of the cube, and with the relatives of the tetrahedron
#[derive(clap::Args)]
#[command(after_help = "\
A symmetry has a name such as -r2s, read left to right, and a pair such as [R,-Up].

Examples:
  scenery cube symmetries
  scenery cube multiply rt [R,-Up]
  scenery cube centralizer -t
  scenery cube normalizer -t rt
  scenery cube member e s2 r2s2 r2 --out butterfly.toml")]
pub struct Cube {
    #[command(subcommand)]
    question: Question,
}

#[derive(clap::Args)]
struct Symmetries {
    /// Names or pairs. Since these may start with a dash, options go before them
    #[arg(required = true, allow_hyphen_values = true, value_name = "SYMMETRY")]
    names: Vec<String>,
}

#[derive(clap::Subcommand)]
enum Question {
    /// List all 48, with both names and the image of (x,y,z)
    #[command(after_help = "Examples:\n  scenery cube symmetries")]
    Symmetries,
    /// Name the matrix product, in which the last factor acts first
    #[command(after_help = "Examples:\n  scenery cube multiply rt [R,-Up]")]
    Multiply(Symmetries),
    /// List the symmetries that commute with all of these
    #[command(after_help = "Examples:\n  scenery cube centralizer -t")]
    Centralizer(Symmetries),
    /// List the normalizer of the subgroup that these generate
    #[command(after_help = "Examples:\n  scenery cube normalizer -t rt")]
    Normalizer(Symmetries),
    /// Give a member's symmetry group, the members with the same attractor, and its images
    #[command(after_help = "Examples:\n  scenery cube member e s2 r2s2 r2 --out butterfly.toml")]
    Member {
        /// The symmetry of the cell at the origin
        #[arg(allow_hyphen_values = true, value_parser = Symmetry::parse)]
        d1: Symmetry,
        /// The symmetry of the cell along x
        #[arg(allow_hyphen_values = true, value_parser = Symmetry::parse)]
        d2: Symmetry,
        /// The symmetry of the cell along z
        #[arg(allow_hyphen_values = true, value_parser = Symmetry::parse)]
        d3: Symmetry,
        /// The symmetry of the cell along y
        #[arg(allow_hyphen_values = true, value_parser = Symmetry::parse)]
        d4: Symmetry,
        /// Write its system file
        #[arg(long, value_name = "FILE.toml")]
        out: Option<PathBuf>,
        #[command(flatten)]
        force: Force,
    },
}

/// Reads symmetries. Names may start with a dash, so a `--json` after them arrives as one more, and is obeyed here.
fn parse(names: &[String], console: &mut Console) -> Result<Vec<Symmetry>> {
    console.json |= names.iter().any(|name| name == "--json");
    names
        .iter()
        .filter(|name| *name != "--json")
        .map(|name| Symmetry::parse(name))
        .collect()
}

fn names(symmetries: impl IntoIterator<Item = Symmetry>) -> Vec<String> {
    symmetries
        .into_iter()
        .map(|symmetry| symmetry.to_string())
        .collect()
}

impl Cube {
    pub fn run(&self, console: &mut Console) -> Result<()> {
        let symmetries = match &self.question {
            Question::Symmetries => Symmetry::all().collect(),
            Question::Multiply(given) => vec![
                parse(&given.names, console)?
                    .into_iter()
                    .fold(Symmetry::IDENTITY, |product, factor| product * factor),
            ],
            Question::Centralizer(given) => Symmetry::centralizer(&parse(&given.names, console)?),
            Question::Normalizer(given) => Symmetry::normalizer(&parse(&given.names, console)?),
            Question::Member {
                d1,
                d2,
                d3,
                d4,
                out,
                force,
            } => {
                let member: Member = [*d1, *d2, *d3, *d4];
                if let Some(out) = out {
                    output::ending_among(out, &["toml"])?;
                    let text =
                        system_file::write(&relatives::definition(&member)?, Form::Rows, None);
                    output::write(out, text.as_bytes(), force.existing())?;
                }
                return describe(&member, console);
            }
        };
        list(&symmetries, console)
    }
}

/// Prints symmetries, each with both its names and its image of (x,y,z).
fn list(symmetries: &[Symmetry], console: &mut Console) -> Result<()> {
    if !console.json {
        let row = |a: &Symmetry| vec![a.to_string(), a.pair(), a.image()];
        return console.table(&symmetries.iter().map(row).collect::<Vec<_>>());
    }
    for a in symmetries {
        let rows: Vec<Vec<i8>> = a
            .matrix()
            .row_iter()
            .map(|row| row.iter().copied().collect())
            .collect();
        console.object(
            &json!({ "name": a.to_string(), "pair": a.pair(), "image": a.image(), "matrix": rows }),
        )?;
    }
    Ok(())
}

/// Prints a member's symmetry group, the members with the same attractor, and its images.
fn describe(member: &Member, console: &mut Console) -> Result<()> {
    let family = Relatives::new(Ambient::Space);
    let group = family.symmetry_group(member);
    // Each of its four symmetries may be replaced by any other of its coset.
    let cosets = member.map(|d| names(group.coset(d)));
    let images: Vec<(String, Vec<String>)> = family
        .permutations
        .iter()
        .map(|a| (a.symmetry.to_string(), names(family.image(a, member))))
        .collect();
    if console.json {
        return console.object(&json!({
            "member": names(*member),
            "symmetry_group": names(group.elements()),
            "order": group.order(),
            "same_attractor": { "members": group.order().pow(4), "choices": cosets, "least": names(family.canonical(member)) },
            "images": images.into_iter().map(|(under, member)| json!({ "under": under, "member": member })).collect::<Vec<_>>(),
        }));
    }
    let mut rows = vec![
        vec!["member".into(), names(*member).join(" ")],
        vec![
            "symmetry group".into(),
            format!(
                "order {}: {}",
                group.order(),
                names(group.elements()).join(" ")
            ),
        ],
        vec![
            "same attractor".into(),
            format!("{} in all, one for each choice of", group.order().pow(4)),
        ],
    ];
    rows.extend(
        cosets
            .iter()
            .zip(1..)
            .map(|(coset, i)| vec![format!("  d{i}"), coset.join(" ")]),
    );
    rows.extend(
        images
            .into_iter()
            .map(|(under, member)| vec![format!("image under {under}"), member.join(" ")]),
    );
    console.table(&rows)
}
