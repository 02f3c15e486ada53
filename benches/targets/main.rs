//! Measures the binary against its speed and memory targets. `docs/benchmarks.md` has the method.
//!
//! `cargo bench` runs all parts; `cargo bench -- films check` runs those named.

#[cfg(unix)]
mod analysis;
#[cfg(unix)]
mod collections;
#[cfg(unix)]
mod explorer;
#[cfg(unix)]
mod films;
#[cfg(unix)]
mod measure;
#[cfg(unix)]
mod pictures;
#[cfg(unix)]
mod real_time;
#[cfg(unix)]
mod reports;

#[cfg(unix)]
fn main() {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    type Part = fn(&mut measure::Bench);
    let parts: [(&str, Part); 24] = [
        ("steps", analysis::steps),
        ("check", analysis::check),
        ("gallery", analysis::gallery),
        ("thorough", analysis::thorough),
        ("verdicts", analysis::verdicts),
        ("decided", analysis::decided),
        ("findings", reports::findings),
        ("many-maps", reports::many_maps),
        ("search", analysis::search_and_census),
        ("list", analysis::list),
        ("films", films::films),
        ("real-time", real_time::speed),
        ("gain", real_time::gain),
        ("likeness", real_time::likeness),
        ("depth", films::depth),
        ("space", films::space),
        ("video", films::video),
        ("posters", pictures::posters),
        ("stills", collections::stills),
        ("deep-films", collections::films),
        ("game", pictures::game),
        ("chaos", pictures::chaos),
        ("explorer", explorer::explorer),
        ("keys", explorer::keys),
    ];
    let mut bench = measure::Bench::new();
    for (name, part) in parts
        .into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        println!("\n{name}");
        part(&mut bench);
    }
    let missed = bench.finish();
    println!("\n{missed} targets missed");
    std::process::exit(i32::from(missed > 0));
}

#[cfg(not(unix))]
fn main() {
    println!("the benchmarks need a Unix system");
}
