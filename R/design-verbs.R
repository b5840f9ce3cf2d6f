# Keeps a study's results a study through the verbs of base R and dplyr, so that summary() and plot() still take them.

study_attributes <- c("design", "common", "rows")

# `x` with the class and the description of `study`, if it is a data frame.
as_study <- function(x, study) {
  if (is.data.frame(x)) {
    for (name in study_attributes) attr(x, name) <- attr(study, name, exact = TRUE)
    class(x) <- union("rstream_study", class(x))
  }
  x
}

#' @export
`[.rstream_study` <- function(x, ...) {
  as_study(NextMethod(), x)
}

#' @export
transform.rstream_study <- function(`_data`, ...) { # nolint: object_name_linter.
  changed <- NextMethod()
  # Where it adds a column, transform() rewrites names such as "Std. Error".
  old <- match(names(changed), make.names(names(`_data`), unique = TRUE))
  names(changed)[!is.na(old)] <- names(`_data`)[old[!is.na(old)]]
  as_study(changed, `_data`)
}

#' @export
merge.rstream_study <- function(x, y, ...) {
  as_study(NextMethod(), x)
}

#' @export
cbind.rstream_study <- function(...) {
  as_study(cbind.data.frame(...), Find(function(x) inherits(x, "rstream_study"), list(...)))
}

#' @export
rbind.rstream_study <- function(...) {
  studies <- Filter(function(x) inherits(x, "rstream_study"), list(...))
  bound <- as_study(rbind.data.frame(...), studies[[1L]])
  designs <- lapply(studies, attr, "design", exact = TRUE)
  orders <- lapply(designs, attr, "order")
  if (!is.null(designs[[1L]])) {
    order <- bind_columns(
      orders, vapply(orders, function(columns) max(0L, lengths(columns)), 0L), vector("list", length(orders))
    )
    attr(bound, "design") <- structure(designs[[1L]], order = order[names(orders[[1L]])])
  }
  structure(bound, rows = max(1L, unlist(lapply(studies, attr, "rows", exact = TRUE))))
}

#' @export
`names<-.rstream_study` <- function(x, value) {
  renamed <- function(old) replace(old, old %in% names(x), value[stats::na.omit(match(old, names(x)))])
  y <- as_study(NextMethod(), x)
  design <- attr(x, "design", exact = TRUE)
  if (length(value) == length(x) && !is.null(design)) {
    design[] <- renamed(as.vector(design))
    if (!is.null(attr(design, "carried"))) attr(design, "carried") <- renamed(attr(design, "carried"))
    for (name in intersect(c("order", "labels"), names(attributes(design)))) {
      names(attr(design, name)) <- renamed(names(attr(design, name)))
    }
    y <- structure(y, design = design, common = renamed(attr(x, "common")))
  }
  y
}

# `error` and `warnings` are NA where all is well, and a design may have NA for a parameter that a method lacks.
#' @export
#' @importFrom stats na.omit
na.omit.rstream_study <- function(object, ...) {
  results <- Filter(is.atomic, as.list(object)[setdiff(names(object), c(attr(object, "design"), own_columns))])
  object[!Reduce(`|`, lapply(results, is.na), is_failed(object)), , drop = FALSE]
}

# dplyr keeps the class by itself, but for a data frame that has groups.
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
