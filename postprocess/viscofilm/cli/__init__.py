"""The commands of viscofilm-post. Each module has `declare(parser)` and `run(arguments)`."""
