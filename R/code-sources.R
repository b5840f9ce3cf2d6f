# Tells the states of a package that load_all() has loaded from its sources. Any other package is known by its version,
# but such a one is edited like a script, and keeps its version meanwhile.

# The source_state() of each such package, by name. It is NULL unless the study of a survey uses one of them. Then all
# count, since one may call another.
source_states <- function(survey) {
  packages <- source_packages()
  if (length(packages) == 0L) {
    return(NULL)
  }
  with_methods <- namespaces_for(gathered(survey$things, "words"))
  if (!any(packages %in% c(used_packages(survey), with_methods))) {
    return(NULL)
  }
  sort_by_name(sapply(packages, source_state, simplify = FALSE))
}

# A *state* has digests of the package's `functions` and of its source `files`, and the time when those were `edited`.
#
# Neither digest would do alone. The files may have been edited since they were loaded. And the functions do not show
# compiled code, or the 100 of `model <- make_model(100)`. The loaded data does show that, but may also be a cache.
source_state <- function(package) {
  folders <- file.path(getNamespaceInfo(package, "path"), c("R", "data", "src"))
  files <- list.files(folders, recursive = TRUE, full.names = TRUE)
  files <- files[!grepl("[.](o|so|dll|dylib)$|symbols[.]rds$", files)]
  list(
    functions = functions_digest(package),
    files = value_digest(sort(vapply(files, source_file_digest, "", USE.NAMES = FALSE), method = "radix")),
    edited = max(0, file.mtime(files))
  )
}

# What a checkpoint compares of a state.
state_digest <- function(state) {
  value_digest(state[c("functions", "files")])
}

# Of R code, the comments and the layout do not count.
source_file_digest <- function(file) {
  code <- if (grepl("[.][Rr]$", file)) try_search(parse(file, keep.source = FALSE, encoding = "UTF-8"))
  if (is.null(code)) unname(tools::md5sum(file)) else value_digest(code)
}

# A digest of the functions of a loaded package, which is the same whether it was installed or not.
functions_digest <- function(package) {
  objects <- environment_contents(asNamespace(package))
  # R and pkgload keep their own records under such names.
  objects <- objects[!startsWith(as.character(names(objects)), ".__")]
  functions <- Filter(function(object) typeof(object) == "closure", objects)
  value_digest(lapply(functions, function_code))
}

# Whether this process has a package in the `state` that the user's has.
has_source_state <- function(package, state) {
  if (!isolated(requireNamespace(package, quietly = TRUE))) {
    return(FALSE)
  }
  if (package %in% source_packages()) {
    return(state_digest(source_state(package)) == state_digest(state))
  }
  # An installed package has no source files. It must have been built since they were last edited.
  built <- utils::packageDescription(package, dirname(getNamespaceInfo(package, "path")), fields = "Built")
  built_at <- as.POSIXct(strsplit(built, "; ", fixed = TRUE)[[1L]][3L], tz = "UTC")
  isTRUE(as.double(built_at) >= floor(state$edited)) && functions_digest(package) == state$functions
}
