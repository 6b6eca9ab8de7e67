"""The Orchard-Elliott method: move a pattern's roots until every extremum has its level."""
