//! The systems of `ifs-data/`, compiled in.

use super::entry::Entry;
use super::system_file;

macro_rules! gallery {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../../ifs-data/", $name, ".toml")))),*] };
}

/// In the order in which they are shown.
const FILES: &[(&str, &str)] = gallery![
    "figure1" "levy" "weave" "jungle" "gasket" "carpet" "menger" "chair" "cross-tile" "square-h" "crossings"
    "levy-paper" "fencing" "forest" "thicket" "cantor68" "fireworks" "bubbles" "patches" "notes" "koch21" "cantor24"
    "overlap28" "islands" "hexa" "crabs" "leaves" "nonperiodic-tile" "hex-overlap" "pisot1" "pisot2" "pisot-dragon"
    "fat-fireworks" "slim-irrational" "fat-irrational" "self-affine" "smoke" "combs" "wreath" "lace" "brambles"
    "arrowheads" "trellis" "hexagram" "heighway" "twindragon" "terdragon" "golden-dragon" "koch" "snowflake"
    "gosper" "cantor" "dust" "pentaflake" "dodecaflake" "robinson" "ammann-beenker" "pinwheel" "rauzy" "fern"
    "weighted-square" "heighway-z2" "golden-dragon-z2" "koch-d2" "koch-z4" "koch-d4" "gasket-z3" "tree-z4"
    "pentagon-z5" "tetrahedron" "right-tetrahedron" "jax" "triangular-plane" "bloom" "butterfly" "rocket-ship"
    "mr-t" "battle-cruiser"
];

pub fn names() -> impl Iterator<Item = &'static str> {
    FILES.iter().map(|(name, _)| *name)
}

/// The short names of the systems whose name or title contains a text, accents and case aside.
pub fn matching(text: &str) -> Vec<&'static str> {
    let plain = |text: &str| text.to_lowercase().replace('ń', "n").replace('é', "e");
    let wanted = plain(text);
    let title = |file: &'static str| file.split('"').nth(1).unwrap_or_default();
    FILES
        .iter()
        .filter(|(name, file)| {
            [*name, title(file)]
                .iter()
                .any(|known| plain(known).contains(&wanted))
        })
        .map(|(name, _)| *name)
        .collect()
}

/// Each named by its short name.
pub fn entries() -> Vec<Entry> {
    FILES
        .iter()
        .map(|&(name, text)| Entry::new(name, move || system_file::read(text, name)))
        .collect()
}

/// By its short name, or for the paper's systems also by their labels, such as B1.
pub fn find(name: &str) -> Option<Entry> {
    let label = format!("name = \"{} ", name.to_uppercase());
    let labelled = |text: &str| name.len() == 2 && text.starts_with(&label);
    FILES
        .iter()
        .position(|(known, text)| known.eq_ignore_ascii_case(name) || labelled(text))
        .map(|k| entries().swap_remove(k))
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_file_of_the_folder_is_compiled_in() {
        let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/ifs-data")).unwrap();
        let mut files: Vec<String> = folder
            .map(|file| file.unwrap().file_name().into_string().unwrap())
            .collect();
        let mut listed: Vec<String> = super::names().map(|name| format!("{name}.toml")).collect();
        files.sort();
        listed.sort();
        assert_eq!(files, listed);
    }
}
