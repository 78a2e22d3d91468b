"""YAML in, frozen and typed rules out."""
