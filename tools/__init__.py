"""What a developer runs on the source."""
