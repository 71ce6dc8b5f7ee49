use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up.
const LAYERS: [&str; 10] = [
    "tolerance",
    "error",
    "monitor",
    "numeric",
    "design",
    "family",
    "program",
    "solvers",
    "models",
    "cluster",
];

fn height(name: &str) -> Option<usize> {
    LAYERS.iter().position(|&layer| layer == name)
}

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test]
fn no_import_points_upward() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for file in files(&root).into_iter().filter(|file| !file.ends_with("lib.rs")) {
        let relative = file.strip_prefix(&root).unwrap().with_extension("");
        let own = height(relative.iter().next().unwrap().to_str().unwrap()).expect("the file is in a layer");
        let text = fs::read_to_string(&file).unwrap();
        for path in text.split("crate::").skip(1) {
            let used = path.split(|letter: char| !letter.is_alphanumeric()).next().unwrap();
            assert!(height(used).is_some_and(|used| used <= own), "{relative:?} uses crate::{used}");
        }
        let depth = relative.iter().count() - usize::from(relative.ends_with("mod"));
        assert!(!text.contains(&"super::".repeat(depth)), "{relative:?} reaches the root through super");
    }
}
