//! The report of `check` in words, as a row of a table, and as JSON.

use super::report_shape as shape;
use crate::base::text::counted;
use crate::proof::dimension::hausdorff::Hausdorff;
use crate::proof::open_set::verdict::Osc;
use crate::proof::report::{Report, Settings};
use crate::system::{System, shadow};
use crate::zoom::word;
use serde_json::{Value, json};

pub fn verdict(report: &Report) -> &'static str {
    match report.osc {
        Osc::Holds => "the open set condition holds",
        Osc::Violated => "the open set condition is violated",
        Osc::Unknown => "whether the open set condition holds is unknown",
    }
}

fn yes_or_no(answer: Option<bool>) -> &'static str {
    answer.map_or("unknown", |yes| if yes { "yes" } else { "no" })
}

/// The topics of the report after its verdict, each with what was found.
pub fn findings(report: &Report) -> Vec<(&'static str, String)> {
    let system = &report.system;
    let no_dimension = if report.is_similar {
        "unknown: the equation for it could not be solved in time"
    } else {
        "none: the maps are not similarities, in any basis"
    };
    let mut findings = vec![("reason", report.osc_reason.clone())];
    findings.extend(report.witness.as_ref().map(|_| {
        (
            "to see it",
            "give --word overlap to explore or render".into(),
        )
    }));
    let place = ["on the line", "in the plane", "in space"][system.dimension() - 1];
    let sets = if system.set_count() > 1 {
        format!(" of {} sets", system.set_count())
    } else {
        String::new()
    };
    findings.push((
        "system",
        format!(
            "{}{sets} {place}, {}",
            counted(system.pieces().len(), "map"),
            if system.is_exact() {
                "exact"
            } else {
                "approximate"
            }
        ),
    ));
    findings.extend(system.notes().iter().map(|note| ("note", note.clone())));
    let bound = if report.osc == Osc::Holds {
        ""
    } else {
        " (an upper bound)"
    };
    let dimension = report
        .dimension
        .map(|dimension| format!("{dimension:.6}{bound}"));
    findings.push((
        "similarity dimension",
        dimension.unwrap_or(no_dimension.into()),
    ));
    let [of_set, of_boundary] = report.logarithms.each_ref().map(Option::as_ref);
    findings.extend(
        report
            .hausdorff
            .as_ref()
            .map(|found| ("Hausdorff dimension", shape::hausdorff(found, of_set))),
    );
    let unknown = report
        .unfinished
        .as_ref()
        .filter(|_| report.osc != Osc::Unknown)
        .map_or("unknown".into(), |reason| format!("unknown: {reason}"));
    findings.push((
        "proper neighbours",
        report
            .proper_neighbours
            .map_or(unknown, |count| count.to_string()),
    ));
    if report.is_quick {
        return findings;
    }
    findings.push(("connected", yes_or_no(report.connected).into()));
    findings.push((
        "Cantor set",
        [yes_or_no(report.cantor)]
            .into_iter()
            .chain(report.cantor_reason.as_deref())
            .collect::<Vec<_>>()
            .join(": "),
    ));
    findings.extend(
        report
            .disk_reason
            .as_ref()
            .map(|reason| ("disk", format!("{}: {reason}", yes_or_no(report.disk_like)))),
    );
    findings.push((
        "boundary dimension",
        match (report.boundary_dimension, report.osc) {
            (Some(dimension), _) => shape::dimension(dimension, of_boundary),
            _ if !report.is_similar => no_dimension.into(),
            (_, Osc::Violated) => "none: pieces overlap".into(),
            _ if report.proper_neighbours == Some(0) => "none: no pieces touch".into(),
            _ if report.proper_neighbours.is_none() => {
                "unknown: it needs the neighbour graph".into()
            }
            (_, Osc::Unknown) => "unknown: it needs the open set condition".into(),
            _ => "unknown: the equation for it could not be solved in time".into(),
        },
    ));
    if let Some(inside) = report
        .inside
        .as_ref()
        .filter(|inside| !inside.boundary.sizes.is_empty())
    {
        findings.push(("neighbours meet it", shape::meetings(&inside.boundary)));
        findings.push((
            "three pieces meet",
            shape::triples(&inside.boundary.triples),
        ));
        findings.push(("interior", shape::interior(&inside.interior)));
    }
    let densest = report.densest.as_ref().map(|densest| match (densest.touching, densest.optimal) {
        (0, true) => "no pieces touch".into(),
        (touching, true) => format!("{touching} touch the piece {} (the most, by a shortest word)", word::text(&densest.word)),
        (touching, false) => format!(
            "{touching} touch the piece {} (not proved the most: the best of a beam search, after {} neighbourhoods were listed)",
            word::text(&densest.word),
            densest.neighbourhoods_seen
        ),
    });
    findings.push((
        "densest place",
        densest.unwrap_or_else(|| {
            if report.proper_neighbours == Some(0) {
                "no pieces touch"
            } else {
                "unknown"
            }
            .into()
        }),
    ));
    let photo = report.photo.map(|photo| {
        format!(
            "at most {}, {:.1} on average ({} greedy steps, seed {})",
            photo.max, photo.mean, photo.steps, photo.seed
        )
    });
    findings.push((
        "on a photo",
        photo.unwrap_or("unknown: the first step is past the budget".into()),
    ));
    findings.push(("contraction", contraction_factors(system)));
    if system.in_space() {
        let axes = shadow::axes(system);
        findings.push((
            "plane shadows",
            if axes.is_empty() {
                "none known".into()
            } else {
                format!("along {}", axes.join(", "))
            },
        ));
    }
    findings
}

/// The contraction factors in falling order, each once, and of very many only the ends.
fn contraction_factors(system: &System) -> String {
    let mut ratios: Vec<f64> = system.pieces().iter().map(|piece| piece.ratio).collect();
    ratios.sort_by(|a, b| b.total_cmp(a));
    let text = |&ratio: &f64| match ratio {
        0.0 | 1e-3.. => format!("{ratio:.6}")
            .trim_end_matches('0')
            .trim_end_matches('.')
            .to_owned(),
        _ => format!("{ratio:.3e}"),
    };
    let factors: Vec<String> = ratios.iter().map(text).collect();
    let groups: Vec<&[String]> = factors.chunk_by(String::eq).collect();
    let listed = |group: &&[String]| match group.len() {
        1 => group[0].clone(),
        count => format!("{} for {count} maps", group[0]),
    };
    match groups.len() {
        1 => format!("{} for every map", factors[0]),
        ..=LISTED_FACTORS => groups.iter().map(listed).collect::<Vec<_>>().join(", "),
        count => format!(
            "{count} different factors, from {} down to {}",
            factors[0],
            factors[factors.len() - 1]
        ),
    }
}

/// So many fit a line.
const LISTED_FACTORS: usize = 8;
const QUICK_COLUMNS: usize = 5;

pub fn headings(settings: &Settings) -> Vec<String> {
    let all = [
        "system",
        "OSC",
        "neighbours",
        "dimension",
        "exact",
        "Hausdorff",
        "boundary",
        "connected",
        "Cantor",
        "densest",
        "photo max",
        "photo mean",
    ];
    all[..if settings.quick {
        QUICK_COLUMNS
    } else {
        all.len()
    }]
        .iter()
        .map(|&heading| heading.into())
        .collect()
}

pub fn row(report: &Report) -> Vec<String> {
    let system = &report.system;
    let cell = |text: Option<String>| text.unwrap_or("-".into());
    let mut row = vec![
        system.name().into(),
        report.osc.to_string(),
        report
            .proper_neighbours
            .map_or("unknown".into(), |count| count.to_string()),
        cell(report.dimension.map(|dimension| format!("{dimension:.4}"))),
        yes_or_no(Some(system.is_exact())).into(),
        cell(
            report
                .hausdorff_dimension
                .map(|dimension| format!("{dimension:.4}")),
        ),
        cell(
            report
                .boundary_dimension
                .map(|dimension| format!("{dimension:.4}")),
        ),
        yes_or_no(report.connected).into(),
        yes_or_no(report.cantor).into(),
        cell(report.densest.as_ref().map(|densest| {
            format!(
                "{}{}",
                if densest.optimal { "" } else { "≥" },
                densest.touching
            )
        })),
        cell(report.photo.map(|photo| photo.max.to_string())),
        cell(report.photo.map(|photo| format!("{:.1}", photo.mean))),
    ];
    row.truncate(if report.is_quick {
        QUICK_COLUMNS
    } else {
        row.len()
    });
    row
}

pub fn json(report: &Report) -> Value {
    let system = &report.system;
    let rounded = |x: Option<f64>| x.map(shape::rounded);
    let bounds = report.hausdorff.as_ref().map(|found| match found {
        Hausdorff::Known(dimension, ..) => [shape::rounded(*dimension); 2],
        Hausdorff::Between(bounds, _) => shape::bounds(*bounds, 8),
    });
    let [of_set, of_boundary] = report
        .logarithms
        .each_ref()
        .map(|exact| exact.as_ref().map(shape::logarithm_json));
    json!({
        "name": system.name(),
        "exact": system.is_exact(),
        "dimension": rounded(report.dimension),
        "osc": report.osc.to_string(),
        "reason": report.osc_reason,
        "witness": report.witness,
        "proper_neighbours": report.proper_neighbours,
        "connected": report.connected,
        "cantor": report.cantor,
        "cantor_reason": report.cantor_reason,
        "boundary_dimension": rounded(report.boundary_dimension),
        "hausdorff_dimension": rounded(report.hausdorff_dimension),
        "hausdorff_bounds": bounds,
        "hausdorff_exact": of_set,
        "boundary_exact": of_boundary,
        "boundary": report.inside.as_ref().map(|inside| shape::boundary_json(system, &inside.boundary)),
        "interior": report.interior.as_ref().map(shape::interior_json),
        "disk_like": report.disk_like,
        "disk_reason": report.disk_reason,
        "densest": report.densest.as_ref().map(|densest| json!({ "touching": densest.touching, "word": word::numbers(&densest.word), "optimal": densest.optimal })),
        "photo": report.photo.map(|photo| json!({ "max": photo.max, "mean": photo.mean, "steps": photo.steps, "seed": photo.seed })),
        "contraction_factors": system.pieces().iter().map(|piece| piece.ratio).collect::<Vec<_>>(),
        "shadows": (system.in_space() && !report.is_quick).then(|| shadow::axes(system)),
        "notes": system.notes(),
    })
}
