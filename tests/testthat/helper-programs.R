# Small random programs, on which the walk over code is compared with what R really reads.

program_variables <- c("a", "b", "d")

# In these forms, each VAR stands for one of the variables and each CODE for a smaller program.
program_leaves <- c("VAR", "VAR", "VAR <- 1", "VAR <- 1", "VAR <- 1", "1", "..1", "fail()")
program_forms <- c(
  "{ CODE; CODE }", "{ CODE; CODE; CODE }", "{ VAR <- CODE; CODE }", "{ CODE; VAR }", "(CODE)",
  "VAR[1] <- CODE", "VAR <<- CODE", "VAR[1] <<- CODE", "{ VAR <- 1; rm(VAR); CODE }",
  "{ VAR <- 1; CODE; rm(VAR) }",
  "if (flip()) CODE", "if (flip()) CODE else CODE", "if (is.null(CODE)) CODE else CODE",
  "switch(1 + flip(), CODE, CODE)", "switch(letters[1 + flip()], a = CODE, b = CODE)",
  "flip() && is.null(CODE)", "is.null(CODE) || is.null(CODE)", "second(CODE, CODE)", "local(CODE)",
  "tryCatch(CODE, error = function(e) CODE)", "tryCatch(CODE, finally = CODE)", "try(CODE, silent = TRUE)",
  "for (VAR in seq_len(flip())) CODE", "for (i in 1:2) { if (flip()) next; CODE }", "while (flip()) CODE",
  "repeat { if (flip()) break; CODE }",
  "(function() CODE)()", "(function(VAR) CODE)(CODE)", "(function(x = CODE) CODE)()", "(function(...) CODE)(1)",
  "{ f <- function() CODE; CODE; f() }"
)

# The text of a program that nests to at most `depth`.
random_program <- function(depth) {
  is_leaf <- depth == 0 || stats::runif(1) < 0.15
  form <- sample(if (is_leaf) program_leaves else program_forms, 1)
  pieces <- strsplit(gsub("(VAR|CODE)", "\n\\1\n", form), "\n")[[1]]
  for (i in seq_along(pieces)) {
    if (pieces[i] == "VAR") pieces[i] <- sample(program_variables, 1)
    if (pieces[i] == "CODE") pieces[i] <- paste("{", random_program(depth - 1), "}")
  }
  paste(pieces, collapse = "")
}

# Runs a program several times, and returns the names that it has read from outside. Those of `..1` are "...".
names_read_by <- function(program) {
  read <- character()
  note <- function(name) {
    read <<- union(read, name)
    0
  }
  helpers <- list(flip = function() stats::runif(1) < 0.5, fail = function() stop("no"), second = function(x, y) y)
  for (attempt in 1:8) {
    outside <- (function(...) environment())(note("..."))
    list2env(helpers, outside)
    for (name in program_variables) {
      makeActiveBinding(name, env = outside, local({
        own_name <- name
        function(value) if (missing(value)) note(own_name)
      }))
    }
    fun <- eval(str2lang(paste("function()", program)), outside)
    try(suppressWarnings(fun()), silent = TRUE)
  }
  read
}
