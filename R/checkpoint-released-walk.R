# Makes the fingerprints that formats 1 to 3 would have for today's study. Those depend on the very walk that wrote
# them, which is kept in inst/released-walk and is loaded only when a folder needs it.

# All that the released walk gets from this package. What these return for a value is part of every format.
released_imports <- c(
  "rs_scan", "rs_digest", "rs_digest_value", "unaccelerated", "is_accelerator", "as_key_text", "is_string", "abort",
  "%||%", "set_elements", "add_element"
)

# An environment with the functions of the released walk. They cannot see today's, which have the same names.
released_walk <- function() {
  if (is.null(the$released_walk)) {
    imports <- mget(released_imports, topenv())
    imports$is <- methods::is
    imports$the <- new.env(parent = emptyenv())
    walk <- list2env(imports, parent = baseenv())
    folder <- system.file("released-walk", package = "rstreamrs", mustWork = TRUE)
    files <- list.files(folder, "[.]R$", full.names = TRUE)
    for (file in files) sys.source(file, walk, keep.source = FALSE)
    the$released_walk <- walk
  }
  the$released_walk
}

# The fingerprints of a study in the schemes of any older `entries`, for the runs of its `outline`.
older_fingerprints <- function(entries, survey, plan, outline) {
  schemes <- setdiff(vapply(entries, `[[`, "", "scheme"), current_scheme)
  if (length(schemes) == 0L) {
    return(list())
  }
  # To compile the released walk would take longer than to run it.
  jit_level <- compiler::enableJIT(0L)
  on.exit(compiler::enableJIT(jit_level))
  walk <- released_walk()
  study <- released_study(survey, plan, outline$numbers)
  is_design <- !is.null(study$scenarios)

  fingerprints <- list()
  if (any(startsWith(schemes, "1"))) {
    lengths <- format_1_lengths(entries, study$X)
    fingerprints <- format_1_fingerprints(walk$fingerprint_1(study)$digests, outline$numbers, lengths)
  }
  if ("2" %in% schemes) {
    made <- walk$fingerprint_2(study, walk$keyed_elements(study))
    fingerprints[["2"]] <- format_2_fingerprint(made$digests, made$keys, is_design)
  }
  if ("3" %in% schemes) {
    made <- walk$fingerprint_3(study)
    fingerprints[["3"]] <- older_fingerprint(3L, made$digests, variables = made$variables)
    if (is_design) {
      columns <- outline$table[study$scenarios$taken]
      parts <- format_3_parts(made$parts, columns, study$scenarios$implied, length(made$keys))
      fingerprints[["3"]]$parts <- parts
    } else {
      fingerprints[["3"]]["keys"] <- list(made$keys)
    }
  }
  fingerprints
}

# The study as the released walk takes it.
released_study <- function(survey, plan, numbers) {
  given <- lapply(survey$roots, function(id) survey$things[[id]]$value)
  study <- list(fun = given[[1L]], arguments = given[-1L], home = survey$home, numbers = numbers)
  study <- c(study, plan$released)
  study["example"] <- list(utils::head(study[["X"]], 1L))
  list2env(study, parent = emptyenv())
}

# For each digest of `X` among the `entries` of format 1, the length of the start of today's `X` that has it, or 0.
format_1_lengths <- function(entries, X) {
  lengths <- list()
  for (entry in Filter(function(entry) startsWith(entry$scheme, "1 "), entries)) {
    x_digest <- own_fingerprint(entry)$keys[1L]
    lengths[[x_digest]] <- lengths[[x_digest]] %||%
      released_walk()$matching_length(X, x_digest, least = max(entry$numbers), likely = entry$size)
  }
  lengths
}

# The digests of the parts of `seeding` in a scheme.
seeding_digests <- function(seeding, scheme) {
  is_before_3 <- substr(scheme, 1L, 1L) %in% c("1", "2")
  vapply(seeding, if (is_before_3) released_walk()$digest_1 else value_digest, "")
}
