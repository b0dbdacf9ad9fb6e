"""The page's template, style and scripts. A package, so that they are installed."""
