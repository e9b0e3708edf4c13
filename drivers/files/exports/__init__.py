"""A file for each service's bulk export, which says what the files in it are."""
