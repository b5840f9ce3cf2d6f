# Reads a survey for remote workers: what they need of this session. run-session.R puts it in place there.

# The options that change results or output, with R's defaults.
result_options <- list(
  contrasts = c(unordered = "contr.treatment", ordered = "contr.poly"), na.action = "na.omit", digits = 7L,
  scipen = 0, OutDec = ".", width = 80L, max.print = 99999L, warn = 0L, matprod = "default", expressions = 5000L,
  ts.eps = 1e-5, ts.S.compat = FALSE, useFancyQuotes = TRUE, show.signif.stars = TRUE
)

# What is sent to a cluster that the user has set up: only the `options` that were changed here, the time zone if one is
# set, and this package. whole_session() explains the other fields.
least_session <- function(survey) {
  settings <- Filter(Negate(is.null), do.call(options, as.list(names(result_options))))
  is_default <- function(name) {
    # all.equal() takes 7 for 7L, but is slow.
    default <- result_options[[name]]
    identical(settings[[name]], default) || isTRUE(all.equal(settings[[name]], default))
  }
  changed <- Filter(Negate(is_default), names(settings))
  list(
    options = settings[changed],
    time_zone = Sys.getenv("TZ", NA),
    packages = intersect(.packages(), "rstreamrs"),
    source_states = source_states(survey),
    may_have_tables = isNamespaceLoaded("data.table")
  )
}

# All that the study of a thorough survey, and the `inputs` of its runs, may depend on. Unlike a digest it leaves out
# nothing that the survey has found, since one variable too many does no harm.
whole_session <- function(survey, inputs) {
  if (!is.numeric(inputs)) add_to_survey(survey, list(inputs), "X")
  # Many functions take a formula as a string, and look up its variables as get() would.
  if (survey$has_formula_string) survey$looks_up_names <- TRUE
  # These options may name functions of the user's.
  add_to_survey(survey, list(options("contrasts", "na.action")), "options")
  check_depth(survey$things)

  words <- as.character(gathered(survey$things, "words"))
  homes <- unlist(lapply(survey$things, `[[`, "packages"))
  named_in_strings <- packages_with(c(words, code_words(words)))
  packages <- intersect(.packages(), c(homes, named_in_strings, "rstreamrs"))
  reads_options <- any(c("getOption", "options") %in% gathered(survey$things, "called"))
  registered <- Filter(function(method) !is.null(method$table), survey$methods)
  # Variables that are not global travel with the functions that see them.
  globals <- c(survey_globals(survey), global_methods(survey))
  list(
    options = sent_options(asked = if (reads_options) words, packages),
    # The environment variable `TZ`, which is NA if it is not set. The zone is then that of this `host`.
    time_zone = Sys.getenv("TZ", NA),
    host = Sys.info()[["nodename"]],
    # The packages to attach, in the order in which to do so.
    packages = rev(packages),
    # The package of each name that the code takes from one of those.
    homes = homes[homes %in% packages & !duplicated(names(homes))],
    # Packages that need only be loaded, for their methods.
    namespaces = namespaces_for(words),
    # Of packages that were loaded from their sources, the worker must have the same code.
    source_states = source_states(survey),
    # Whether the worker is to look for tables of data.table, which sending has left without room for new columns.
    may_have_tables = isNamespaceLoaded("data.table"),
    globals = globals[!duplicated(names(globals))],
    # The methods that were given to registerS3method().
    registered = lapply(registered, `[`, c("table", "value"))
  )
}

# The values of the global variables in a survey, by name.
survey_globals <- function(survey) {
  things <- Filter(function(thing) thing$kind == "variable" && is_global(thing$bound_in), survey$things)
  stats::setNames(lapply(things, `[[`, "value"), vapply(things, `[[`, "", "name"))
}

# The workspace's S3 methods, its S4 generics, and the objects in which it keeps S4's classes and methods, by name.
global_methods <- function(survey) {
  is_in_workspace <- function(name) identical(get0(name, globalenv()), survey$methods[[name]]$value)
  s3_names <- Filter(is_in_workspace, names(survey$methods))
  # The table of the generic `size` is called ".__T__size:.GlobalEnv".
  s4_generics <- intersect(sub("^[.]__T__(.*):.*", "\\1", s4_metadata("T")), names(globalenv()))
  mget(c(s3_names, s4_generics, s4_metadata()), globalenv(), inherits = TRUE)
}

# The attached packages that have something by one of these names.
packages_with <- function(names) {
  attached <- grep("^package:", search(), value = TRUE)
  has_name <- function(package) any(names(as.environment(package)) %in% names)
  sub("^package:", "", Filter(has_name, attached))
}

# The loaded packages that have S3 methods for any of these `classes`. Classes that R's own packages serve are left out,
# since very many packages have a method for "data.frame".
namespaces_for <- function(classes) {
  classes_of <- function(package) getNamespaceInfo(package, "S3methods")[, 2L]
  classes_of_base <- c(.S3_methods_table[, 2L], "character", "numeric", "list")
  classes_of_r <- c(classes_of_base, classes_of("stats"), classes_of("utils"))
  classes <- setdiff(classes, classes_of_r)
  Filter(function(package) any(classes_of(package) %in% classes), setdiff(loadedNamespaces(), "base"))
}

# The options that change results, those that the code may have `asked` for, and the plain ones that are named after one
# of the `packages`, as `dplyr.summarise.inform` is.
sent_options <- function(asked, packages) {
  all <- options()
  # The options of the parallel frameworks describe this process, and stay here.
  packages <- setdiff(packages, c("future", "parallel", "parallelly", "mirai", "nanonext", "testthat"))
  prefixes <- sub("[._].*", "", names(all))
  is_of_package <- prefixes %in% packages & vapply(all, is.atomic, NA)
  all[is_of_package | names(all) %in% c(asked, names(result_options))]
}
