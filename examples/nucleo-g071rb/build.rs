//! Names the linker scripts of `cortex-m-rt` and `defmt`.

fn main() {
    for argument in ["--nmagic", "-Tlink.x", "-Tdefmt.x"] {
        println!("cargo::rustc-link-arg-examples={argument}");
    }
}
