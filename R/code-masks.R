# Finds the code that is evaluated among the columns of a data frame, as `x` is in `with(d, x)` and in `lm(y ~ x, d)`.
# There a column hides the variable of its name. The data frame is called the code's *mask*.

# Calls that evaluate their later arguments among the columns of their first.
masking_calls <- c("with", "within", "subset", "transform")

# Calls that make a data frame with a column for each named argument.
data_frame_calls <- c("data.frame", "data.table", "tibble", "expand.grid", "transform", "mutate")

# For each part of the code: NULL if it has no mask, and else the columns that the mask is sure to have. `heads` has
# the call_name() of each part.
find_masks <- function(syntax, heads) {
  masks <- vector("list", length(heads))
  takes_formula <- seq_along(heads) %in% syntax$parents[heads == "~"]
  is_call <- vapply(syntax$parts, is.call, NA)
  holders <- which(is_call & (heads %in% masking_calls | takes_formula))
  if (length(holders) == 0L) {
    return(masks)
  }
  for (holder in holders) {
    inner <- syntax$inner[[holder]]
    position <- data_position(syntax$parts[[holder]], heads[holder], heads[inner])
    if (position %in% seq_along(inner)) {
      other_arguments <- inner[-c(1L, position)]
      formulas <- inner[heads[inner] == "~"]
      masked <- if (heads[holder] %in% masking_calls) other_arguments else formulas
      columns <- as.character(sure_columns(syntax, inner[position]))
      masks[masked] <- list(columns)
    }
  }
  # A part inherits the mask of the call that holds it, which is earlier in the table.
  for (index in seq_along(masks)[-1L]) {
    inherited <- masks[[syntax$parents[index]]]
    if (!is.null(inherited)) masks[[index]] <- c(inherited, masks[[index]])
  }
  masks
}

# The position of the data frame in a call with this `name`, or 0. `heads` has the call_name() of each of its parts.
data_position <- function(call, name, heads) {
  labels <- names(as.list(unclass(call))) %||% character(length(heads))
  if ("data" %in% labels) {
    return(match("data", labels))
  }
  if (name %in% masking_calls) {
    return(2L)
  }
  follows_formula <- length(heads) > 2L && heads[2L] == "~" && labels[3L] == ""
  if (follows_formula) 3L else 0L
}

# The columns that the data frame at `index` is sure to have, because the code has made them. After
# `d <- data.frame(x = 1); d$y <- 2`, those of `d` are `x` and `y`.
sure_columns <- function(syntax, index) {
  if (!is.name(syntax$parts[[index]])) {
    return(columns_made_by(syntax$parts[[index]]))
  }
  frame <- as.character(syntax$parts[[index]])
  assigns_frame <- function(call) identical(field_path(call[[2L]])[1L], frame)
  earlier <- Filter(assigns_frame, earlier_assignments(syntax, index))
  columns <- NULL
  for (call in earlier) {
    column <- assigned_column(call)
    columns <- if (is.na(column)) columns_made_by(call[[3L]]) else c(columns, column)
  }

  # An assignment elsewhere, as in a branch, may have taken a column away: `d$y <- NULL`, or `d <- cars`.
  may_drop_columns <- function(call) {
    is_earlier <- any(vapply(earlier, identical, NA, call))
    is.null(call[[3L]]) || (is.na(assigned_column(call)) && !is_earlier)
  }
  assignments <- Filter(assigns_frame, syntax$parts[syntax$forms %in% assignment_calls])
  if (any(vapply(assignments, may_drop_columns, NA))) NULL else columns
}

# The "y" of `d$y <- 2`, and NA for `d <- cars`.
assigned_column <- function(call) {
  field_path(call[[2L]])[2L]
}

# The "x" of `data.frame(x = 1)`, or NULL if the code makes no data frame.
columns_made_by <- function(code) {
  if (!call_name(code) %in% data_frame_calls) {
    return(NULL)
  }
  # `transform(d, x = NULL)` makes no column.
  names(Filter(length, as.list(code)))
}

# The assignments that come before the part at `index` in the blocks around it, up to its own function.
earlier_assignments <- function(syntax, index) {
  earlier <- list()
  parent <- syntax$parents[index]
  while (parent > 0L && syntax$forms[parent] != "function") {
    if (syntax$forms[parent] == "for") {
      # A loop assigns its variable, and so hides a data frame of that name.
      earlier <- c(call("<-", syntax$parts[[parent]][[2L]], NA), earlier)
    }
    if (syntax$forms[parent] == "{") {
      statements <- syntax$inner[[parent]]
      is_earlier_assignment <- statements < index & syntax$forms[statements] %in% c("<-", "=")
      earlier <- c(syntax$parts[statements[is_earlier_assignment]], earlier)
    }
    index <- parent
    parent <- syntax$parents[index]
  }
  earlier
}
