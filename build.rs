//! Lets tests that need outside files or programs be reported as ignored where those are not named.

fn main() {
    for (variable, condition) in [
        ("SCENERY_SHARED", "shared"),
        ("SCENERY_TOOLS", "tools"),
        ("IFSLIB", "peer"),
    ] {
        println!("cargo::rerun-if-env-changed={variable}");
        println!("cargo::rustc-check-cfg=cfg({condition})");
        if std::env::var_os(variable).is_some_and(|value| !value.is_empty()) {
            println!("cargo::rustc-cfg={condition}");
        }
    }
}
