# What every layer uses. This file is named to be loaded first.

# The package's own state.
the <- new.env(parent = emptyenv())

`%||%` <- function(x, y) if (is.null(x)) y else x

# Seconds since some moment. Sys.time() costs as much as a short run, and can be set back.
clock <- function() {
  .Call(raw_clock)
}

# Does `env[[field]][at] <- value`, for which R itself would copy the whole vector each time.
set_elements <- function(env, field, at, value) {
  force(at)
  force(value)
  suspendInterrupts({
    x <- env[[field]]
    env[[field]] <- NULL
    x[at] <- value
    env[[field]] <- x
  })
}

add_element <- function(env, field, value) {
  set_elements(env, field, length(env[[field]]) + 1L, list(value))
}
