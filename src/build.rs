//! Twins, drills and layouts are compiled in, so a change to them must rebuild the binary.

fn main() {
    println!("cargo::rerun-if-changed=twins");
    println!("cargo::rerun-if-changed=layouts");
}
