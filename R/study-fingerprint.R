# Digests by which a checkpoint recognises its study and its runs. They are part of format 2.

form_digest <- function(form) {
  # Format 2 expands compact sequences. Its first 14 bytes name the version of R.
  rs_digest(serialize(form, NULL, version = 2L), 14)
}

# A digest for each part of a study but its seed and `X`, named as the user knows the part.
survey_digests <- function(task, survey) {
  digests <- function(forms) vapply(forms, form_digest, "")
  fun <- unaccelerated(task$fun)
  # Each variable is walked afresh, so that its digest does not depend on the others.
  variables <- unlist(lapply(function_bindings(fun, survey), function(binding) {
    named_forms(list(binding), survey, utils::hashtab("address"))
  }), recursive = FALSE)
  list(
    study = c(FUN = form_digest(code_form(fun))),
    argument = digests(lapply(labelled_arguments(task), plain_form, survey)),
    variable = digests(sort_by_name(variables[!duplicated(names(variables))])),
    method = digests(lapply(survey$methods, function(method) plain_form(method$value, survey)))
  )
}

labelled_arguments <- function(task) {
  labels <- names(task$arguments) %||% character(length(task$arguments))
  labels[labels == ""] <- sprintf("..%d", which(labels == ""))
  stats::setNames(task$arguments, make.unique(labels))
}

# For each of `elements`, what tells it from any other: itself if it is a number or a flag, and else a digest.
element_keys <- function(elements, survey) {
  if (is.numeric(elements) || is.logical(elements)) {
    return(unname(elements))
  }
  # An element's key must not depend on which others were seen before it.
  facts <- mget(survey_facts, survey)
  others <- survey$known[setdiff(names(survey$known), names(survey$methods))]
  vapply(elements, USE.NAMES = FALSE, FUN.VALUE = "", function(element) {
    on.exit(list2env(facts, survey))
    form <- plain_form(element, survey)
    methods <- Filter(function(method) may_be_reached(method, survey$called, survey$words), others)
    form_digest(list(form, unname(lapply(methods, function(method) plain_form(method$value, survey)))))
  })
}

same_keys <- function(a, b) {
  typeof(a) == typeof(b) & ((a == b) %in% TRUE | (is.na(a) & is.na(b) & is.nan(a) == is.nan(b)))
}
