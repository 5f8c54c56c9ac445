"""A scenario's rules, a file each: columns, shape, checker and wording."""
