# The digests of checkpoint format 1, which are computed only when a folder has such files. Any change to them would
# get all those folders refused.

# Returns the `digests` of a store's study. The format has no keys: see matching_length().
fingerprint_1 <- function(store) {
  list(digests = list(
    study = c(FUN = digest_1(code_text(unaccelerated(store$fun)))),
    argument = vapply(store$arguments, digest_1, ""),
    variable = vapply(variables_read(store$fun), digest_1, "")
  ))
}

digest_1 <- function(x) {
  serial_digest(canonical(x, utils::hashtab("address")))
}

serial_digest <- function(form) {
  serial_bytes_digest(serialize(form, NULL, version = 2L))
}

# The first 14 bytes name the version of R.
serial_bytes_digest <- function(bytes) {
  rs_digest(bytes, 14)
}

# A nested copy of `x` without what differs between two sessions that ran the same script: byte code, source
# references, addresses, spare capacity and the marks on strings. `seen` has the functions and environments met so far.
canonical <- function(x, seen) {
  if (is.null(x) || typeof(x) %in% c("externalptr", "weakref")) {
    return(NULL)
  }
  if (is.function(x) || is.language(x) || typeof(x) == "environment") {
    return(if (is.language(x)) code_text(x) else canonical_reference(x, seen))
  }
  extras <- attributes(x)
  attributes(x) <- NULL
  body <- switch(typeof(x),
    S4 = NULL,
    list = , pairlist = lapply(x, canonical, seen),
    character = c(enc2utf8(x)),
    c(x)
  )
  if (is.null(extras)) body else list(body, lapply(sort_by_name(extras), canonical, seen))
}

canonical_reference <- function(x, seen) {
  if (is.function(x)) x <- unaccelerated(x)
  if (inherits(x, "progressor") || !is.null(utils::gethash(seen, x))) {
    return("seen")
  }
  utils::sethash(seen, x, TRUE)
  if (is.function(x)) {
    list(code_text(x), lapply(variables_read(x), canonical, seen))
  } else if (is_global(x) || is_package_code(x)) {
    environmentName(x)
  } else {
    lapply(sort_by_name(as.list.environment(x, all.names = TRUE)), canonical, seen)
  }
}

# The code without its comments and layout.
code_text <- function(code) {
  lines <- deparse(code, 500L, control = c("keepNA", "keepInteger", "niceNames", "digits17"))
  enc2utf8(paste(trimws(lines), collapse = "\n"))
}

# The user's own variables that `fun` reads and does not assign, by name.
variables_read <- function(fun) {
  bindings <- if (!is.primitive(fun) && !is_package_code(environment(fun))) {
    syntax <- syntax_table(function_code(fun))
    code <- read_code(syntax)
    Filter(function(binding) !is.null(binding$env) && length(assigned_paths(binding, code)) == 0L, c(
      find_bindings(free_variables(syntax), environment(fun), "any"),
      find_bindings(code$functions, environment(fun), "function")
    ))
  }
  values <- stats::setNames(lapply(bindings, `[[`, "value"), vapply(bindings, `[[`, "", "name"))
  sort_by_name(values[!duplicated(names(values))])
}

# Format 1 has one digest for all of `X`, and `X` may have grown since. Returns the length at which the start of `X` has
# the `stored` digest, or 0. That is at least `least`, and is `likely` the number of the folder's last run. The search
# ends after it has hashed 2 GB, so that it finds the same on every machine.
matching_length <- function(X, stored, least, likely) {
  # The form of the start of `X` is the start of its form, so that is made only once.
  bare <- canonical(unname(X), utils::hashtab("address"))
  hashed <- 0
  for (n in c(length(X), likely[likely < length(X)], least - 1 + seq_len(min(1e5, max(0, length(X) - least))))) {
    start <- seq_len(n)
    form <- if (is.null(names(X))) bare[start] else list(bare[start], list(names = enc2utf8(names(X)[start])))
    bytes <- serialize(if (is.expression(X)) code_text(X[start]) else form, NULL, version = 2L)
    if (serial_bytes_digest(bytes) == stored) {
      return(n)
    }
    if ((hashed <- hashed + length(bytes)) > 2e9) break
  }
  0
}
