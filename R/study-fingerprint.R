# Digests by which a checkpoint recognises its study. They are part of the stored format: a change
# here would make every existing checkpoint foreign.

digest <- function(x) {
  # Format 2 expands compact sequences. Its first 14 bytes name the version of R.
  rs_digest(serialize(canonical(x, utils::hashtab("address")), NULL, version = 2L), 14)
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
  x[order(as.character(names(x)), method = "radix")]
}

# The user's own variables that `fun` reads and does not change.
variables_read <- function(fun) {
  bindings <- Filter(function(b) !is.null(b$env) && !b$changed, free_bindings(fun))
  values <- lapply(bindings, `[[`, "value")
  names(values) <- vapply(bindings, `[[`, "", "name")
  sort_by_name(values[!duplicated(names(values))])
}

# A digest for each part of a study but its seed, named as the user knows the part.
study_digests <- function(task, X) {
  arguments <- task$arguments
  labels <- names(arguments) %||% character(length(arguments))
  labels[labels == ""] <- sprintf("..%d", which(labels == ""))
  list(
    study = c(X = digest(X), FUN = digest(code_text(unaccelerated(task$fun)))),
    argument = vapply(stats::setNames(arguments, make.unique(labels)), digest, ""),
    variable = vapply(variables_read(task$fun), digest, "")
  )
}

layout_digests <- function(layout) {
  start <- layout$collection %||% {
    base <- rs_describe(list2env(layout$base))
    base <- base[c("kind", "parameters", "antithetic", "incprecision", "leap", "state")]
    list(base, layout$code %/% 100L, layout$depth)
  }
  c(seed = digest(start), streams = digest(as.numeric(layout$streams)))
}
