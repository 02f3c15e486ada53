//! The gallery: the system files of `ifs-data/`, which are compiled in.

use super::entry::Entry;
use super::system_file;

struct File {
    /// The name of the file without its ending, by which a user asks for it.
    name: &'static str,
    /// Its first line gives the system's title, as `name = "…"`.
    text: &'static str,
}

impl File {
    fn title(&self) -> &'static str {
        let title = self.text.split('"').nth(1);
        title.expect("every file of the gallery starts with its title")
    }

    fn entry(&'static self) -> Entry {
        Entry::new(self.name, || system_file::read(self.text, self.name))
    }
}

macro_rules! gallery {
    ($($name:literal)*) => {
        &[$(File { name: $name, text: include_str!(concat!("../../ifs-data/", $name, ".toml")) }),*]
    };
}

/// The files stand in the order in which they are shown.
const FILES: &[File] = gallery![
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
    FILES.iter().map(|file| file.name)
}

/// The names of the systems whose name or title contains a text, accents and case aside.
pub fn matching(text: &str) -> Vec<&'static str> {
    // The accents are those of Sierpiński and Lévy.
    let plain = |text: &str| text.to_lowercase().replace('ń', "n").replace('é', "e");
    let wanted = plain(text);
    FILES
        .iter()
        .filter(|file| plain(file.name).contains(&wanted) || plain(file.title()).contains(&wanted))
        .map(|file| file.name)
        .collect()
}

/// All systems, each under the name of its file.
pub fn entries() -> Vec<Entry> {
    FILES.iter().map(File::entry).collect()
}

/// Finds a system by its name. One of the paper's is also found by the label that starts its title, such as B1.
pub fn find(name: &str) -> Option<Entry> {
    let label = format!("{} ", name.to_uppercase());
    let has_label = |file: &File| name.len() == 2 && file.title().starts_with(&label);
    FILES
        .iter()
        .find(|file| file.name.eq_ignore_ascii_case(name) || has_label(file))
        .map(File::entry)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_file_starts_with_its_title() {
        for file in super::FILES {
            assert!(file.text.starts_with("name = \""), "{}", file.name);
        }
    }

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
