# Reads a survey for remote workers: what they need of this session. run-worker.R puts it in place there.

# The options that change results or output, with R's defaults.
result_options <- list(
  contrasts = c(unordered = "contr.treatment", ordered = "contr.poly"), na.action = "na.omit", digits = 7L,
  scipen = 0, OutDec = ".", width = 80L, max.print = 99999L, warn = 0L, matprod = "default", expressions = 5000L,
  ts.eps = 1e-5, ts.S.compat = FALSE, useFancyQuotes = TRUE, show.signif.stars = TRUE
)

# What a cluster gets that the user has set up: only the `options` that were changed here, and this package.
least_session <- function() {
  settings <- Filter(Negate(is.null), do.call(options, as.list(names(result_options))))
  is_default <- function(name) {
    # all.equal() takes 7 for 7L, but is slow.
    identical(settings[[name]], result_options[[name]]) || isTRUE(all.equal(settings[[name]], result_options[[name]]))
  }
  changed <- Filter(Negate(is_default), names(settings))
  list(options = settings[changed], packages = intersect(.packages(), "rstreamrs"))
}

# All that the study in a thorough survey, and its `elements`, may depend on. Unlike a digest it leaves nothing out,
# since one variable too many does no harm. Variables that are not global travel with the functions that see them.
whole_session <- function(survey, elements) {
  add_to_survey(survey, list(if (!is.numeric(elements)) elements, options("contrasts", "na.action")), c("X", "options"))
  check_depth(survey$things)
  words <- as.character(gathered(survey$things, "words"))
  homes <- unlist(lapply(survey$things, `[[`, "packages"))
  packages <- intersect(.packages(), c(homes, packages_of(c(words, code_words(words))), "rstreamrs"))
  s3 <- Filter(function(name) identical(get0(name, globalenv()), survey$methods[[name]]$value), names(survey$methods))
  generics <- intersect(sub("^[.]__T__(.*):.*", "\\1", s4_metadata("T")), names(globalenv()))
  globals <- c(survey_globals(survey), mget(c(s3, generics, s4_metadata()), globalenv(), inherits = TRUE))
  asked <- if (any(c("getOption", "options") %in% gathered(survey$things, "called"))) words
  list(
    options = sent_options(asked, packages),
    # In the order in which to attach them. `homes` has the package of each name that the code takes from one.
    packages = rev(packages), homes = homes[homes %in% packages & !duplicated(names(homes))],
    # Packages that need only be loaded, for their methods.
    namespaces = namespaces_for(words),
    globals = globals[!duplicated(names(globals))],
    # The methods that were given to registerS3method().
    registered = lapply(Filter(function(method) !is.null(method$table), survey$methods), `[`, c("table", "value"))
  )
}

# The values of the global variables in a survey, by name.
survey_globals <- function(survey) {
  things <- Filter(function(thing) thing$is_global, survey$things)
  stats::setNames(lapply(things, `[[`, "value"), vapply(things, `[[`, "", "name"))
}

# The attached packages that have something by one of these names.
packages_of <- function(words) {
  attached <- grep("^package:", search(), value = TRUE)
  sub("^package:", "", Filter(function(package) any(names(as.environment(package)) %in% words), attached))
}

# The loaded packages that have S3 methods for any of these `classes`, other than those of R's own packages.
namespaces_for <- function(classes) {
  served <- function(package) getNamespaceInfo(package, "S3methods")[, 2L]
  plain <- c(.S3_methods_table[, 2L], unlist(lapply(c("stats", "utils"), served)), "character", "numeric", "list")
  classes <- setdiff(classes, plain)
  Filter(function(package) any(served(package) %in% classes), setdiff(loadedNamespaces(), "base"))
}

# The options that change results, those that the code may have `asked` for, and those plain ones that are named after
# one of the `packages`. The options of the parallel frameworks describe this process, and stay here.
sent_options <- function(asked, packages) {
  all <- options()
  packages <- setdiff(packages, c("future", "parallel", "parallelly", "mirai", "nanonext", "testthat"))
  prefixed <- sub("[._].*", "", names(all)) %in% packages & vapply(all, is.atomic, NA)
  all[prefixed | names(all) %in% c(asked, names(result_options))]
}
