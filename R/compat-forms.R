# The forms in which people hold many seeds: a collection, a list of seeds, or a matrix or data frame with one in each
# row.

# The elements of a `.Random.seed` that a table may have in each row, with R's number for the generator.
table_kinds <- c(`7` = 7, `626` = 3)

# A matrix that is no longer than one seed counts as that seed.
is_many_seeds <- function(x) {
  if (isS4(x) || length(x) == 0L) {
    return(FALSE)
  }
  if (is.list(x)) {
    is.data.frame(x) || is_collection(x) || is.numeric(x[[1L]])
  } else {
    is.matrix(x) && is.numeric(x) && length(x) > 7L
  }
}

# Returns a collection as it is, and any other form as a list of runs, with every seed checked.
as_collection <- function(x, name) {
  if (is.data.frame(x) && all(c("run", "stream") %in% names(x))) {
    return(numbered_runs(x, name))
  }
  if (is.data.frame(x) || (is.matrix(x) && is.numeric(x))) {
    seeds <- check_seeds(table_seeds(x, name), paste0(name, "["), ", ]")
  } else if (is_many_seeds(x) && !is_collection(x)) {
    seeds <- check_seeds(x, paste0(name, "[["), "]]")
  } else {
    return(check_collection(x, name))
  }
  check_collection(lapply(seeds, list), name)
}

# Errors call a seed by its number, between `before` and `after`.
check_seeds <- function(seeds, before, after) {
  for (i in which(!rs_are_lecuyer(seeds))) {
    seeds[[i]] <- check_seed(seeds[[i]], paste0(before, plain_number(i), after))
  }
  seeds
}

# The runs in a data frame such as read.csv() makes of the file of rstream.write().
numbered_runs <- function(table, name) {
  seeds <- check_seeds(table_seeds(table[setdiff(names(table), c("run", "stream"))], name), paste0(name, "["), ", ]")
  rows <- order(table$run, table$stream)
  streams <- length(unique(table$stream))
  expected <- expand.grid(stream = seq_len(streams), run = seq_along(unique(table$run)))
  is_complete <- nrow(table) == nrow(expected) && isTRUE(all(table[rows, names(expected)] == expected))
  if (!is_complete) abort("`", name, "` must have one row for each `run` and `stream`, both counted from 1.")
  check_collection(unname(split(unname(seeds[rows]), expected$run)), name)
}

# A plain list with one seed or stream in each element.
flat_seeds <- function(x, name) {
  if (is_stream(x)) {
    return(list(x))
  }
  if (is.data.frame(x) || (is.matrix(x) && is.numeric(x))) {
    return(table_seeds(x, name))
  }
  if (!is.list(x)) refuse(x, name, "a list, a matrix or a collection of seeds")
  if (is_collection(x)) unlist(x, recursive = FALSE) else x
}

# The seeds in the rows of a matrix or data frame, or in its columns if the rows cannot be seeds.
table_seeds <- function(x, name) {
  if (is.data.frame(x)) x <- as.matrix(seed_columns(x))
  if (!is.numeric(x)) refuse(x, name, "a list, a matrix or a collection of seeds")
  if (!has_seeds_in_rows(x, name)) x <- t(x)
  # R shows the word 2^31 as NA, but two in one seed are missing values.
  incomplete <- match(TRUE, rowSums(is.na(x)) > 1)
  if (!is.na(incomplete)) abort("Seed ", plain_number(incomplete), " of `", name, "` has missing values.")
  # A matrix that began as `matrix(0, ...)` holds a `.Random.seed` in doubles.
  if (all(abs(x) < 2^31 & x == trunc(x), na.rm = TRUE)) storage.mode(x) <- "integer"
  lapply(asplit(x, 1L), as.vector)
}

seed_columns <- function(table) {
  words <- paste0("s", 1:6)
  if (all(words %in% names(table))) {
    return(table[intersect(c("rngkind", words), names(table))])
  }
  # read.csv() makes a first column of the row names that write.csv() has saved.
  is_named <- (length(table) - 1L) %in% names(table_kinds) && is.numeric(table[[2L]])
  if (is_named && any(starts_seed(table[[2L]], length(table) - 1L))) table[-1L] else table
}

# Whether each of `codes` can be the first element of a `.Random.seed` of this `size`.
starts_seed <- function(codes, size) {
  (codes < 1e7 & codes %% 100 == table_kinds[as.character(size)]) %in% TRUE
}

has_seeds_in_rows <- function(x, name) {
  coded_rows <- starts_seed(x[col(x) == 1L], ncol(x))
  coded_columns <- starts_seed(x[row(x) == 1L], nrow(x))
  if (ncol(x) %in% names(table_kinds) && all(coded_rows)) {
    return(TRUE)
  }
  if (nrow(x) %in% names(table_kinds) && all(coded_columns)) {
    return(FALSE)
  }
  # If only some rows are seeds, the check of each will name one that is not.
  if (ncol(x) == 6L || any(coded_rows)) {
    return(TRUE)
  }
  if (nrow(x) != 6L) {
    abort(
      "`", name, "` must have six words, or a `.Random.seed` of L'Ecuyer-CMRG or Mersenne-Twister, ",
      "in each row or column."
    )
  }
  FALSE
}

# `holder` is what the message says has the seeds.
warn_of_equal_seeds <- function(collection, holder) {
  at <- rs_first_repeat(collection)
  if (!is.null(at)) {
    places <- paste0("stream ", plain_number(at[c(2L, 4L)]))
    if (length(collection) > 1L) places <- paste0("run ", plain_number(at[c(1L, 3L)]), ", ", places)
    warn(
      holder, " has a duplicate seed: ", places[2L], " repeats the random numbers of ", places[1L], ". ",
      "See `rstream.overlap()`."
    )
  }
}
