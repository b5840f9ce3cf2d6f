# The digests of checkpoint format 1, and those of the seed, which format 2 shares. A change here would
# make every such checkpoint foreign.

digest <- function(x) {
  form_digest(canonical(x, utils::hashtab("address")))
}

# `x` without what differs between two sessions that ran the same script: byte code, source
# references, addresses, spare capacity and the marks on strings.
canonical <- function(x, seen) {
  if (is.null(x) || typeof(x) %in% c("externalptr", "weakref")) {
    return(NULL)
  }
  if (is.function(x) || is.language(x) || typeof(x) == "environment") {
    return(canonical_reference(x, seen))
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
  if (is.language(x)) {
    return(code_text(x))
  }
  if (is.function(x)) x <- unaccelerated(x)
  if (inherits(x, "progressor") || !first_visit(seen, x)) {
    return("seen")
  }
  if (is.function(x)) {
    list(code_text(x), lapply(variables_read(x), canonical, seen))
  } else if (is_global(x) || is_package_code(x)) {
    environmentName(x)
  } else {
    lapply(sort_by_name(as.list.environment(x, all.names = TRUE)), canonical, seen)
  }
}

code_text <- function(code) {
  # Without "useSource", comments and layout do not count.
  lines <- deparse(code, 500L, control = c("keepNA", "keepInteger", "niceNames", "digits17"))
  enc2utf8(paste(trimws(lines), collapse = "\n"))
}

sort_by_name <- function(x) {
  # order() is slow to start, and most vectors have one attribute.
  if (length(x) == 1L) x else x[order(as.character(names(x)), method = "radix")]
}

# The user's own variables that `fun` reads and does not change.
variables_read <- function(fun) {
  bindings <- Filter(function(b) !is.null(b$env) && !b$changed, free_bindings(fun))
  values <- lapply(bindings, `[[`, "value")
  names(values) <- vapply(bindings, `[[`, "", "name")
  sort_by_name(values[!duplicated(names(values))])
}

# A digest for each part of a study but its seed and `X`.
first_digests <- function(task) {
  list(
    study = c(FUN = digest(code_text(unaccelerated(task$fun)))),
    argument = vapply(labelled_arguments(task), digest, ""),
    variable = vapply(variables_read(task$fun), digest, "")
  )
}

# Format 1 has one digest for all of `X`. Returns for how many leading elements that holds: all, or
# those that there were before `X` grew, or 0. The search starts at `least`, and is cut short.
matching_length <- function(X, stored, least) {
  started <- clock()
  n <- length(X)
  while (n > 0 && !identical(digest(if (n == length(X)) X else X[seq_len(n)]), stored)) {
    n <- if (n == length(X)) least else n + 1
    if (n >= length(X) || clock() > started + 5) n <- 0
  }
  n
}

layout_digests <- function(layout) {
  start <- layout$collection %||% {
    base <- rs_describe(list2env(layout$base))
    base <- base[c("kind", "parameters", "antithetic", "incprecision", "leap", "state")]
    list(base, layout$code %/% 100L, layout$depth)
  }
  scattered <- if (isTRUE(layout$scattered)) digest("scattered")
  c(seed = digest(start), streams = digest(as.numeric(layout$streams)), run.layout = scattered)
}
