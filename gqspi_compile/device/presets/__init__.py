"""Device presets, as TOML files."""
