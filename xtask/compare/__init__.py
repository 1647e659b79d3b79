"""Times polyspec beside its peers and checks both answers. Run it as `cargo xtask compare`."""
