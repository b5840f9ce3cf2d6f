# The rows of a design: their checks, their keys and their calls. docs/formats.md defines the keys.

own_columns <- c("replication", "error", "warnings")

# Has the `design`, the columns that are `common`, and for each row: the `calls` of `FUN`, the `keys` of its
# streams, and the `identities`, which also have the common columns. `values` are the columns as `FUN` gets
# them, `defaults` tells which of those are its defaults, and `strings` are all that they hold. `constants` are
# the texts of all its defaults.
new_scenarios <- function(design, FUN, given, common) {
  if (!is.data.frame(design)) refuse(design, "design", "a data frame")
  columns <- check_columns(names(design), FUN, given)
  if (!is.character(common)) refuse(common, "common", "names of columns")
  for (name in setdiff(common, columns)) abort("`common` names ", quoted(name), ", which is no column of `design`.")
  values <- stats::setNames(Map(column_values, design, columns), columns)
  texts <- lapply(values, value_texts)
  constants <- unlist(lapply(formals(args(FUN)), default_text))
  defaults <- Map(function(text, name) text %in% constants[name], texts, columns)
  field <- function(name, sign) ifelse(defaults[[name]], "", paste0(value_texts(name), sign, texts[[name]], ";"))
  join <- function(fields) do.call(paste0, c(list(character(nrow(design))), fields))
  sorted <- sort(columns, method = "radix")
  keys <- join(lapply(setdiff(sorted, common), field, "="))
  identities <- paste0(keys, join(lapply(intersect(sorted, common), field, "~")))
  check_distinct(identities)
  Map(warn_of_near_values, values, texts, columns)
  list(
    design = design, common = common, values = values, defaults = defaults, constants = constants,
    keys = keys, identities = identities,
    strings = unique(as.character(unlist(Filter(is.character, values), use.names = FALSE))),
    calls = row_calls(values, nrow(design))
  )
}

# `given` are the names of the further arguments.
check_columns <- function(columns, FUN, given) {
  columns <- as_utf8(columns, "names(design)")
  Encoding(columns) <- "UTF-8"
  arguments <- names(formals(args(FUN)))
  # R would give a column to an argument whose name only starts like its own.
  open <- setdiff(arguments[seq_len(match("...", arguments, length(arguments) + 1L) - 1L)], c(columns, given))
  for (i in seq_along(columns)) {
    name <- columns[i]
    fault <- c(
      if (name %in% c("", NA, columns[-i])) "needs a name of its own",
      if (name %in% own_columns) "has a name that the result needs. Rename it",
      if (name %in% given) "is also given as a further argument",
      if (!name %in% arguments && (!"..." %in% arguments || any(startsWith(open, name)))) "is no argument of `FUN`"
    )
    if (length(fault) > 0L) abort("The column ", quoted(name), " of `design` ", fault[1L], ".")
  }
  columns
}

column_values <- function(column, name) {
  label <- paste0("design$", name)
  if (is.factor(column)) column <- as.character(column)
  plain <- !isS4(column) && all(setdiff(oldClass(column), "AsIs") %in% c("Date", "IDate")) && is.null(dim(column))
  if (!plain || !typeof(column) %in% c("character", "integer", "double", "logical")) {
    abort("`", label, "` cannot be a key: it must hold strings, a factor, numbers, logicals or dates.")
  }
  if (anyNA(column)) abort("`", label, "[", which(is.na(column))[1L], "]` cannot be a key: it is NA.")
  if (is.character(column)) {
    column <- as_utf8(column, label)
    Encoding(column) <- "UTF-8"
  }
  if (inherits(column, "Date")) .Date(as.vector(column)) else without_rounding_errors(as.vector(column))
}

# A number that is a short decimal but for rounding errors, such as 0.1 * 3, becomes that decimal.
without_rounding_errors <- function(x) {
  if (is.double(x)) {
    short <- as.double(sprintf("%.10g", x))
    near <- short != x & value_texts(short) == value_texts(x)
    x[near] <- short[near]
  }
  x
}

value_texts <- function(x) {
  if (is.character(x)) {
    paste0("\"", gsub("([\"\\\\])", "\\\\\\1", x), "\"", recycle0 = TRUE)
  } else if (is.logical(x)) {
    as.character(x)
  } else {
    number <- as.double(x) + 0
    whole <- number == trunc(number) & abs(number) <= 2^53
    digits <- sprintf(c("%.14g", "%.0f")[1L + whole %in% TRUE], number)
    if (inherits(x, "Date")) sprintf("day %s", digits) else digits
  }
}

# The text of an argument's default, if that is a constant.
default_text <- function(code) {
  constant <- !missing(code) && all(all.names(code) %in% c("-", "+", "*", "/", "^", "("))
  value <- if (constant) tryCatch(eval(code, baseenv()), error = function(e) NULL)
  if (is.atomic(value) && length(value) == 1L && !is.na(value)) value_texts(value)
}

check_distinct <- function(identities) {
  repeated <- anyDuplicated(identities)
  if (repeated > 0L) {
    abort(
      "Rows ", match(identities[repeated], identities), " and ", repeated, " of `design` are the same scenario. ",
      "Numbers count to 14 digits."
    )
  }
}

# Such as seq(-0.3, 0.3, 0.1)[4] and 0.
warn_of_near_values <- function(values, texts, name) {
  x <- if (is.double(values)) sort(as.vector(values)[!duplicated(texts) & is.finite(values)])
  if (length(x) < 2L) {
    return()
  }
  # What a subtraction leaves of 0 has only a few bits.
  if (any(x != 0 & (x / 2^floor(log2(abs(x))) * 16) %% 1 == 0 & abs(x) < 1e-15)) x <- sort(union(x, 0))
  low <- x[-length(x)]
  high <- x[-1L]
  beside_zero <- (low == 0 | high == 0) & high - low < 1e-15 * min(max(abs(x)), 1e6)
  near <- which((high - low < 1e-11 * pmax(-low, high) & high - low < 1) | beside_zero)
  if (length(near) > 0L) {
    pair <- paste(format(c(low[near[1L]], high[near[1L]]), digits = 17L, trim = TRUE), collapse = " and ")
    warn("In `design$", name, "`, ", pair, " count as different scenarios. Use `round()` if they are not.")
  }
}

row_calls <- function(values, rows) {
  call <- function(...) as.call(list(quote(FUN), ..., quote(...)))
  if (length(values) == 0L) rep(list(call()), rows) else .mapply(call, lapply(values, as.list), NULL)
}
