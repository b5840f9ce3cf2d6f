# Methods for the verbs of base R and dplyr, such as `[`, merge() and group_by(). Those would drop the class of a
# study's data frame, or the attributes that describe it. These methods put both back, so that summary() and plot()
# still work on what the verbs return.

# results_frame() says what these attributes hold.
study_attributes <- c("design", "common", "rows", "sampling")

# Gives `x` the class of a study, and the attributes of `study`. Anything but a data frame is returned as it is, such as
# the vector from `results[, "n"]`.
as_study <- function(x, study) {
  if (!is.data.frame(x)) {
    return(x)
  }
  for (name in study_attributes) attr(x, name) <- attr(study, name, exact = TRUE)
  class(x) <- union("rstream_study", class(x))
  x
}

# Undoes as_study().
without_study <- function(x) {
  for (name in study_attributes) attr(x, name) <- NULL
  class(x) <- setdiff(class(x), "rstream_study")
  x
}

# Returns the different samplings of the studies among some `parts`. as.data.frame() leaves a study its sampling.
samplings_of <- function(parts) {
  sampling_of <- function(part) {
    stored <- attr(part, "sampling", exact = TRUE)
    if (is_study_frame(part)) restored_sampling(stored) else intersect(stored, samplings)
  }
  unique(unlist(lapply(parts, sampling_of)))
}

# Returns the study `x` with the samplings of the `parts` that it was made of. If there are several, study_sampling()
# will refuse to give it standard errors.
with_samplings_of <- function(x, parts) {
  attr(x, "sampling") <- stored_sampling(samplings_of(parts))
  x
}

is_study_frame <- function(x) {
  inherits(x, "rstream_study")
}

#' @export
`[.rstream_study` <- function(x, ...) {
  as_study(NextMethod(), x)
}

#' @export
transform.rstream_study <- function(`_data`, ...) { # nolint: object_name_linter.
  changed <- NextMethod()
  # When transform() adds a column, it rewrites the other names, so "Std. Error" becomes "Std..Error". This undoes that.
  old_names <- names(`_data`)
  old_position <- match(names(changed), make.names(old_names, unique = TRUE))
  is_old <- !is.na(old_position)
  names(changed)[is_old] <- old_names[old_position[is_old]]
  as_study(changed, `_data`)
}

#' @export
merge.rstream_study <- function(x, y, ...) {
  with_samplings_of(as_study(NextMethod(), x), list(x, y))
}

#' @export
cbind.rstream_study <- function(...) {
  bound <- cbind.data.frame(...)
  first_study <- Find(is_study_frame, list(...))
  with_samplings_of(as_study(bound, first_study), list(...))
}

#' @export
rbind.rstream_study <- function(...) {
  studies <- Filter(is_study_frame, list(...))
  bound <- as_study(rbind.data.frame(...), studies[[1L]])
  designs <- lapply(studies, attr, "design", exact = TRUE)
  if (!is.null(designs[[1L]])) attr(bound, "design") <- bind_designs(designs)
  most_rows <- unlist(lapply(studies, attr, "rows", exact = TRUE))
  with_samplings_of(structure(bound, rows = max(1L, most_rows)), list(...))
}

# Takes the attributes `design` of several studies, and returns one for all their rows together. It is that of the first
# study, but its `order` lists the scenarios of all the studies, one study after another.
bind_designs <- function(designs) {
  orders <- lapply(designs, attr, "order")
  row_counts <- vapply(orders, function(columns) max(0L, lengths(columns)), 0L)
  nothing_implied <- vector("list", length(orders))
  order <- bind_columns(orders, row_counts, nothing_implied)
  structure(designs[[1L]], order = order[names(orders[[1L]])])
}

# The attributes of a study refer to columns by name, so they must follow when the columns are renamed.
#' @export
`names<-.rstream_study` <- function(x, value) {
  renamed <- as_study(NextMethod(), x)
  design <- attr(x, "design", exact = TRUE)
  if (length(value) != length(x) || is.null(design)) {
    return(renamed)
  }
  rename <- function(names) replace_names(names, old = names(x), new = value)
  design[] <- rename(as.vector(design))
  carried <- attr(design, "carried")
  if (!is.null(carried)) attr(design, "carried") <- rename(carried)
  for (name in intersect(c("order", "labels"), names(attributes(design)))) {
    names(attr(design, name)) <- rename(names(attr(design, name)))
  }
  steady <- attr(attr(design, "labels"), "steady")
  if (!is.null(steady)) attr(attr(design, "labels"), "steady") <- rename(steady)
  structure(renamed, design = design, common = rename(attr(x, "common")))
}

# Replaces each of the `names` that is among the `old` ones with the `new` one at the same position.
replace_names <- function(names, old, new) {
  position <- match(names, old)
  is_found <- !is.na(position)
  names[is_found] <- new[position[is_found]]
  names
}

# Drops the rows that have failed or that lack a result. The method for data frames would drop nearly every row, since
# `error` and `warnings` are NA for a run that went well. An NA in the design is no reason to drop a row either: it may
# stand for a parameter that the row's method does not have.
#' @export
#' @importFrom stats na.omit
na.omit.rstream_study <- function(object, ...) {
  result_names <- setdiff(names(object), c(attr(object, "design"), own_columns))
  results <- Filter(is.atomic, as.list(object)[result_names])
  is_dropped <- is_failed(object)
  for (result in results) is_dropped <- is_dropped | is.na(result)
  object[!is_dropped, , drop = FALSE]
}

# dplyr keeps the class of a plain data frame by itself. It loses it when it adds or removes groups, and when it changes
# a data frame that has groups, so those steps need a method.
#' @rawNamespace S3method(dplyr::group_by, rstream_study, keep_study)
#' @rawNamespace S3method(dplyr::rowwise, rstream_study, keep_study)
#' @rawNamespace S3method(dplyr::ungroup, rstream_study, keep_study)
#' @rawNamespace S3method(dplyr::dplyr_row_slice, rstream_study, keep_study)
#' @rawNamespace S3method(dplyr::dplyr_col_modify, rstream_study, keep_study)
keep_study <- function(...) {
  as_study(NextMethod(), ..1)
}

#' @rawNamespace S3method(dplyr::dplyr_reconstruct, rstream_study, reconstruct_study)
reconstruct_study <- function(data, template) {
  as_study(NextMethod(), template)
}

#' @rawNamespace S3method(dplyr::group_split, rstream_study, split_study)
split_study <- function(.tbl, ...) {
  pieces <- NextMethod()
  studies <- lapply(pieces, as_study, .tbl)
  attributes(studies) <- attributes(pieces)
  structure(studies, ptype = as_study(attr(pieces, "ptype"), .tbl))
}

# bind_rows() gives all rows the attributes of its first study, and so would hide that the others had another sampling.
# Only here, where vctrs looks for their common type, are two of them seen together.
#' @rawNamespace S3method(vctrs::vec_ptype2, rstream_study.rstream_study, common_study_type)
common_study_type <- function(x, y, ...) {
  sampling <- samplings_of(list(x, y))
  check_one_sampling(sampling)
  type <- vctrs::vec_ptype2(without_study(x), without_study(y), ...)
  # vctrs binds independent studies as plain tables. Others stay studies, so that a third is checked against them.
  if (sampling == "independent") type else as_study(type, x)
}

#' @rawNamespace S3method(vctrs::vec_cast, rstream_study.rstream_study, cast_study)
cast_study <- function(x, to, ...) {
  as_study(vctrs::vec_cast(without_study(x), without_study(to), ...), to)
}

# vctrs first takes an empty slice of each, in which a study with groups would lose its class.
#' @rawNamespace S3method(vctrs::vec_restore, rstream_study, restore_study)
restore_study <- function(x, to, ...) {
  as_study(NextMethod(), to)
}
