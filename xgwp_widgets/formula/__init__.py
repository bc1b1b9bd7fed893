"""The parser of typed formulas: tokens, syntax and operations, and a tree's derivatives and typesetting."""
