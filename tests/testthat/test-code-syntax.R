test_that("a name is free when it may be read before it is assigned", {
  free <- function(f) sort(free_variables(syntax_table(function_code(f))))
  expect_identical(free(function(a, b = c) a + b + d$e + base::pi), c("c", "d"))
  expect_identical(free(function() {
    x <- x + 1
    y <- 2
    for (i in n) z <- i
    if (y) u <- v <- 1 else u <- 2
    m[, 1] <- function(k) k + y + w
    c(u, v, z)
  }), c("m", "n", "v", "w", "x", "z"))
})

test_that("globals are found through helpers, lists and formulas", {
  local_globals(k = 1, w = 2, f = as_global(function(n) if (n > 0) f(n - k)), unused = 3)
  arguments <- list(list(as_global(function() f(sd(1)))), as.formula("y ~ w", globalenv()))
  session <- whole_session(new_survey(identity, arguments, thorough = TRUE), NULL)
  expect_setequal(names(session$globals), c("f", "k", "w"))
  expect_true("stats" %in% session$packages)
})

test_that("whatever a random program reads from outside is reported", {
  withr::local_seed(1)
  missed <- character()
  reading <- 0
  for (i in 1:1500) {
    program <- random_program(depth = 3)
    read <- names_read_by(program)
    reported <- free_variables(syntax_table(str2lang(paste("function()", program))))
    reading <- reading + (length(read) > 0)
    if (!all(read %in% reported)) missed <- c(missed, program)
  }
  expect_gt(reading, 500)
  expect_identical(missed, character())
})
