"""The scenarios that load by name. As a package, the folder is installed with its files."""
