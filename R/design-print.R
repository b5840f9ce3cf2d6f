# Prints the summary of a study.

# A summary prints at most this many of its problems.
problems_printed <- 12L

#' @rdname summary.rstream_study
#' @export
print.summary.rstream_study <- function(x, ...) {
  cat("Means, with Monte Carlo standard errors:\n")
  print_figures(x$means, "mean")
  if (NROW(x$differences) > 0L) {
    cat("\nPaired differences:\n")
    print_figures(x$differences, "difference")
  }
  if (NROW(x$problems) > 0L) {
    cat("\nRuns with errors or warnings:\n")
    print_problems(x$problems)
  }
  invisible(x)
}

# Prints a table whose estimates are in the column `name`.
print_figures <- function(table, name) {
  se <- table[["se"]]
  if (is.numeric(se) && is.numeric(table[[name]])) {
    table[[name]] <- figure_texts(table[[name]], se)
    table$se <- figure_texts(se, se)
  }
  # A column of the design may have this name too, but is never the last.
  if (identical(utils::tail(names(table), 1L), "gain")) table$gain <- signif(table$gain, 2L)
  print(with_doubles_as_text(table), row.names = FALSE)
}

# Prints the most frequent problems, in the order of the table.
print_problems <- function(problems) {
  shown <- sort(utils::head(order(-problems$runs), problems_printed))
  table <- with_doubles_as_text(problems[shown, names(problems) != "text", drop = FALSE])
  lines <- utils::capture.output(print(table, row.names = FALSE, width = 10000L))

  # The texts come last and are cut off, since print() would move a wide column into a block of its own.
  texts <- encodeString(c("text", problems$text[shown]))
  room <- max(30L, getOption("width") - max(nchar(lines, "width")) - 1L)
  is_long <- nchar(texts, "width") > room
  texts[is_long] <- paste0(strtrim(texts[is_long], room - 3L), "...")
  writeLines(paste(lines, texts))

  left_out <- nrow(problems) - length(shown)
  if (left_out > 0L) cat("The element `problems` has ", left_out, " more rows.\n", sep = "")
}
