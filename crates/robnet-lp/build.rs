//! Compiles the event handlers that let CBC be stopped.

fn main() {
    println!("cargo::rerun-if-changed=src/backend/cbc/events.cpp");
    #[cfg(feature = "cbc")]
    {
        let find = |link| pkg_config::Config::new().cargo_metadata(link).probe("cbc");
        let cbc = find(false).unwrap_or_else(|error| panic!("the feature `cbc` needs CBC's headers: {error}"));
        let mut build = cc::Build::new();
        build.cpp(true).std("c++14").warnings(false).includes(cbc.include_paths);
        build.file("src/backend/cbc/events.cpp").compile("robnet_cbc");
        // A linker needs the libraries after the code that uses them.
        find(true).expect("it was found before");
    }
}
