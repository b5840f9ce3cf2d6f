# The rows of a design: which columns `FUN` takes, and each row's key and call.

own_columns <- c("replication", "error", "warnings")

# Checks a design, and describes its rows. `given` are the names of the further arguments of `FUN`, with "" for none.
new_scenarios <- function(design, FUN, given, common) {
  if (!is.data.frame(design)) refuse(design, "design", "a data frame")
  if (!is.character(common)) refuse(common, "common", "names of columns")
  taken <- taken_columns(design, FUN, given)
  for (name in setdiff(common, names(design))) {
    abort("`common` names ", quoted(name), ", which is no column of `design`.")
  }
  if (length(common) > 0L && !any(common %in% taken)) {
    warn("`common` names only columns that `FUN` does not take, so no scenarios share their random numbers.")
  }
  common <- intersect(common, taken)
  columns <- Map(read_column, as.list(design)[taken], taken)
  constants <- unlist(lapply(formals(args(FUN)), default_text))
  defaults <- Map(function(column, name) column$texts %in% constants[name], columns, taken)
  sorted <- taken[order(as_key_text(taken, "names(design)"), method = "radix")]
  join <- function(names, sign) {
    field <- function(name) ifelse(defaults[[name]], "", paste0(value_texts(name), sign, columns[[name]]$texts, ";"))
    do.call(paste0, c(list(character(nrow(design))), lapply(names, field)))
  }
  keys <- join(setdiff(sorted, common), "=")
  identities <- paste0(keys, join(intersect(sorted, common), "~"))
  check_distinct(identities, design, taken)
  Map(warn_of_near_values, columns, taken)
  warn_of_no_partner(lapply(columns, `[[`, "texts"), keys, common)
  values <- lapply(columns[sorted], `[[`, "values")
  unfilled <- unfilled_arguments(FUN, c(taken, given))
  shown <- replace(as.list(design)[names(design)], taken, lapply(columns, `[[`, "shown"))
  list(
    # The design as the results show it. `FUN` does not take the columns that are only `carried` into those.
    design = list2DF(lapply(shown, safe_to_combine), nrow(design)), common = common,
    carried = setdiff(names(design), taken),
    # The columns as `FUN` gets them, which of those values are its defaults, and the texts of its constant defaults.
    values = values, defaults = defaults, constants = constants,
    # The texts of those values, and the constants that `FUN` gets for the arguments that nothing fills.
    texts = lapply(columns, `[[`, "texts"), implied = Filter(function(x) is.atomic(x) && length(x) == 1L, unfilled),
    # For each row: the key of its streams; its identity, which also has the common columns; and the call of `FUN`.
    keys = keys, identities = identities, calls = row_calls(values[taken], nrow(design)),
    # The strings in the design, any of which may name a function, and the elements of its lists.
    strings = unique(as.character(unlist(Filter(is.character, values), use.names = FALSE))),
    list_elements = unlist(Filter(is.list, values), recursive = FALSE, use.names = FALSE),
    takes_replication = identical(unfilled["replication"], alist(replication = )) # nolint: spaces_inside_linter.
  )
}

# The names of the columns that are arguments of `FUN`, or that its dots take.
taken_columns <- function(design, FUN, given) {
  columns <- as.character(names(design))
  arguments <- as.character(names(formals(args(FUN))))
  has_dots <- "..." %in% arguments
  open <- setdiff(arguments, c(columns, given, "..."))
  # R would give a column to an argument before the dots whose name only starts like its own.
  early <- intersect(open, arguments[seq_len(match("...", arguments, 0L))])
  for (i in seq_along(columns)) {
    name <- columns[i]
    fault <- c(
      if (name %in% c("", NA, columns[-i])) "needs a name of its own",
      if (name %in% own_columns) "has a name that the result needs. Rename it",
      if (name %in% given) "is also given as a further argument",
      if (name %in% setdiff(substr(early, 1L, nchar(name, "bytes")), arguments)) "is no argument of `FUN`",
      if (!is.null(dim(design[[i]]))) "must be a vector or a list, and no table"
    )
    if (length(fault) > 0L) abort("The column ", quoted(name), " of `design` ", fault[1L], ".")
  }
  taken <- if (has_dots) columns else intersect(columns, arguments)
  lapply(setdiff(columns, taken), warn_of_slip, open)
  taken
}

warn_of_slip <- function(column, arguments) {
  for (argument in utils::head(arguments[looks_like(column, arguments)], 1L)) {
    warn(
      "`FUN` does not get the column ", quoted(column), " of `design`. Is it meant for the argument `", argument, "`?"
    )
  }
}

# Which of the `arguments` a column's name may be a slip for: by case or punctuation, as a part, or by a letter or two.
looks_like <- function(name, arguments) {
  plain <- function(x) gsub("[._ ]", "", tolower(iconv(x, "UTF-8", "ASCII", "byte")))
  letters_of <- function(x) vapply(strsplit(x, ""), function(letters) paste(sort(letters), collapse = ""), "")
  name <- plain(name)
  arguments <- plain(arguments)
  size <- pmin(nchar(name), nchar(arguments))
  startsWith(arguments, name) | (size > 2L & startsWith(name, arguments)) | letters_of(arguments) == letters_of(name) |
    drop(utils::adist(name, arguments)) <= (size > 2L) + (size > 6L)
}

# The arguments of `FUN`, with their defaults, that a call with arguments of the names `given` leaves open.
unfilled_arguments <- function(FUN, given) {
  call <- as.call(c(quote(FUN), stats::setNames(as.list(seq_along(given)), given)))
  arguments <- as.list(formals(args(FUN)))
  tryCatch(arguments[!names(arguments) %in% names(match.call(FUN, call))], error = function(e) list())
}

check_distinct <- function(identities, design, taken) {
  repeated <- anyDuplicated(identities)
  if (repeated > 0L) {
    first <- match(identities[repeated], identities)
    carried <- as.list(design)[setdiff(names(design), taken)]
    differing <- names(Filter(function(column) !identical(column[[first]], column[[repeated]]), carried))
    is_blank <- function(column) is.atomic(column) && !grepl("[^ ]", column[repeated], useBytes = TRUE)
    cause <- if (length(differing) > 0L) {
      paste0(" They differ only in ", quoted(differing), ", which `FUN` does not take.")
    } else if (length(design) > 0L && all(vapply(design, is_blank, NA))) {
      " They are blank, as the last rows of a spreadsheet often are. Remove all blank rows."
    } else if (any(vapply(design, is.double, NA))) {
      " Numbers count to 14 digits."
    }
    abort("Rows ", first, " and ", repeated, " of `design` are the same scenario.", cause)
  }
}

# Warns of a method that shares its numbers with no other, because it has parameters of its own. `texts` are the
# columns.
warn_of_no_partner <- function(texts, keys, common) {
  joined <- function(names) do.call(paste, c(list(character(length(keys))), unname(texts[names])))
  method <- joined(common)
  lonely <- setdiff(method, method[keys %in% keys[duplicated(keys)]])
  if (length(lonely) == 0L || length(unique(method)) < 2L) {
    return()
  }
  rows <- method == lonely[1L]
  others <- setdiff(names(texts), common)
  blamed <- Filter(function(name) !any(texts[[name]][rows] %in% texts[[name]][!rows]), others)
  warn(
    "Row ", which(rows)[1L], " of `design` shares its random numbers with no other, so it has no paired differences. ",
    "Scenarios share them only if they agree in all columns but `common`.",
    if (length(blamed) > 0L) paste0(" For that, ", ticked(blamed), " must be common too.")
  )
}

row_calls <- function(values, rows) {
  # An element of a list stays in an environment. So it is not evaluated, and is sent to a worker once for many runs.
  held <- function(cell) call("$", list2env(list(value = cell), parent = emptyenv()), quote(value))
  arguments <- lapply(values, function(column) if (is.list(column)) lapply(column, held) else as.list(column))
  call_of <- function(...) as.call(list(quote(FUN), ..., quote(...)))
  if (length(values) == 0L) rep(list(call_of()), rows) else .mapply(call_of, arguments, NULL)
}
