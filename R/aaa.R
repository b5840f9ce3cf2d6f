# The package's own state. This file is named to be loaded first.
the <- new.env(parent = emptyenv())
