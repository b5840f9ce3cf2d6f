# What every layer uses. This file is named to be loaded first.

# The package's own state.
the <- new.env(parent = emptyenv())

`%||%` <- function(x, y) if (is.null(x)) y else x

# Seconds since some moment. Sys.time() costs as much as a short run, and can be set back.
clock <- function() {
  .Call(raw_clock)
}
