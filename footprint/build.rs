//! Links with `link.x`.

fn main() {
    println!("cargo::rustc-link-arg-bins=-T{}/link.x", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rerun-if-changed=link.x");
    if std::env::var("TARGET").is_ok_and(|target| target.starts_with("msp430")) {
        println!("cargo::rustc-link-arg-bins=--gc-sections");
        // The multiply and divide helpers come from TI's libgcc, which is not at hand.
        println!("cargo::rustc-link-arg-bins=--unresolved-symbols=ignore-all");
    }
}
