local_quiet()

once <- function(design, FUN, ...) rstream.study(design, FUN, ..., runs = 1, seed = 1)
first_value <- function(keys) vapply(keys, function(key) r(rstream.child(1, key, 1)), 0, USE.NAMES = FALSE)
draw <- function(x) runif(1)

test_that("in the C locale FUN gets the user's own string, and the stream is as elsewhere", {
  skip_on_cran()
  file <- withr::local_tempfile()
  writeLines(con = file, useBytes = TRUE, c(
    "f <- function(site) c(u = runif(1), k = if (site == 'Z\u00fcrich') 100 else 1)",
    "for (site in list('Z\u00fcrich', factor('Z\u00fcrich'))) {",
    "  x <- rstreamrs::rstream.study(data.frame(site), f, runs = 1, seed = 1)",
    "  cat(x$k, sprintf('%a', x$u), '')",
    "}"
  ))
  output <- callr::rscript(file, env = c(LC_ALL = "C"), show = FALSE)$stdout
  expect_identical(as.numeric(words(output)), rep(c(100, first_value("\"site\"=\"Z\u00fcrich\";")), 2))
})

test_that("missing values and the cells of lists have the documented keys", {
  expect_identical(once(data.frame(x = c(NA, "NA")), draw)$value, first_value(c("\"x\"=NA;", "\"x\"=\"NA\";")))
  cells <- list(2L, c(0.1 * 3, NA), c(a = TRUE), diag(2), y ~ 1, quote(z), NULL, list(k = "a"))
  texts <- c(
    "2", "c(0.3,NA)", "c(\"a\"=TRUE)", "c(1,0,0,1)[2,2]", "call(`~`,`y`,1)", "`z`", "NULL", "list(\"k\"=\"a\")"
  )
  results <- once(data.frame(x = I(cells)), function(x) list(u = runif(1), got = list(x)))
  expect_identical(results$u, first_value(paste0("\"x\"=", texts, ";")))
  expect_identical(lapply(results$got, `[[`, 1), cells)
  expect_identical(suppressMessages(summary(results))$means$x[c(1, 5)], c("2", "y ~ 1"))
})

test_that("named functions are methods, on any backend, and a checkpoint notices an edit of one", {
  local_workspace()
  script("k <- 1; ways <- list(mean = mean, shifted = function(x) mean(x) + k)")
  model <- as_global(function(n, way) way(runif(n)))
  study <- function(...) {
    design <- expand.grid(n = 1:2, way = globalenv()$ways)
    rstream.study(design, model, replications = 2, seed = 1, common = "way", ...)
  }
  folder <- withr::local_tempdir()
  results <- backends$`workers without fork`(function(backend) study(backend = backend, checkpoint = folder))
  expect_identical(results$way, rep(c("mean", "shifted"), each = 4))
  expect_equal(summary(results)$differences$difference, c(1, 1))
  expect_identical(rstream.partial(folder)$results, results)
  script("k <- 2")
  expect_message(results <- study(checkpoint = folder), "checkpoint: 4. Left to compute: 4.*`design\\$way`")
  expect_equal(summary(results)$differences$difference, c(2, 2))
})

test_that("classes that decorate a string or a number are the same keys everywhere", {
  for (package in c("bit64", "glue", "haven")) skip_if_not_installed(package)
  pairs <- list(
    list(glue::glue("a"), "a"), list(haven::labelled("a", c(A = "a")), "a"), list(factor("a"), "a"), list(I(2), 2),
    list(haven::labelled(2, c(two = 2)), 2), list(bit64::as.integer64(2), 2), list(-bit64::as.integer64(2)^40, -2^40)
  )
  uses <- list(
    function(key) once(list2DF(list(x = key)), function(x) runif(1) + is.object(x))$value,
    function(key) r(rstream.child(1, key)),
    function(key) rstream.at(rstream.create(1), key),
    function(key) if (nchar(format(key)) < 9) rstream.replicate(1, r(rstream.current(key)), 1, streams = 2)
  )
  for (pair in pairs) for (use in uses) expect_identical(use(pair[[1]]), use(pair[[2]]))
  expect_refusal(rstream.child(1, bit64::as.integer64("9007199254740993")), "as text")
})

test_that("columns that FUN does not take are carried along", {
  design <- data.frame(x = 1:2, truth = c(NA, 5), label = I(list(sum, "b")))
  results <- expect_silent(once(design, draw))
  expect_identical(results$value, once(design["x"], draw)$value)
  expect_identical(results$truth, c(NA, 5))
  paired <- summary(once(design[1:2], function(x) x, common = "x"))
  expect_identical(list(paired$means$truth, paired$differences$difference), list(c(NA, 5), 1))
  for (name in c("Lambda", "lamdba", "lam", "lambda2")) {
    expect_warning(once(setNames(data.frame(1), name), function(lambda = 0) 1), "meant for the argument `lambda`")
  }
})

test_that("a method that has a parameter of its own is told to make it common", {
  design <- data.frame(method = c("ols", "ridge", "ridge"), lambda = c(0, 0.1, 1), n = 5)
  model <- function(method, lambda, n) runif(1)
  expect_warning(results <- once(design, model, common = "method"), "`lambda` must be common too")
  expect_message(summary(results), "no other to be paired with: 3")
  expect_length(unique(expect_silent(once(design, model, common = c("method", "lambda")))$value), 1)
})

test_that("a seed whose position has no say is warned of", {
  for (seed in list(rstream.create(1, substream = 2), rstream.nextsubstream(rstream.create(1)))) {
    expect_warning(rstream.study(data.frame(x = 1), draw, runs = 1, seed = seed), "only in substream or position")
  }
  seed <- rstream.create(1, 2)
  expect_silent(rstream.lapply(1, draw, seed = seed, run.layout = "scattered"))
  r(seed)
  expect_warning(rstream.lapply(1, draw, seed = seed, run.layout = "scattered"), "only in substream or position")
})

test_that("an argument that is meant for FUN reaches it, however it is spelt", {
  design <- data.frame(n = 1)
  model <- function(n, d, F, k = 0) F(d + k) # nolint: T_and_F_symbol_linter.
  expect_identical(rstream.study(design, model, d = 4, F = sqrt, runs = 1, seed = 1)$value, 2)
  expect_identical(once(F = sqrt, design = design, FUN = model, d = 4)$value, 2)
  expect_identical(rstream.lapply(1, model, F = sqrt, d = 4, 5, seed = 1), list(3))
  expect_warning(constant <- rstream.until(model, F = sqrt, d = 4, seed = 1, precision = 1), "never varied")
  expect_identical(constant$estimate, 2)
  passing <- function(...) rstream.study(design, model, ..., runs = 1, seed = 1)
  expect_identical(passing(F = sqrt, d = 4)$value, 2)
  error <- expect_error(rstream.study(design, model, d = 4, F = stop, runs = 1:2, seed = 1, on.error = "stop"))
  expect_match(conditionMessage(error), "`design = design[1, , drop = FALSE]", fixed = TRUE)
  # Names that are cut short still work.
  expect_identical(rstream.lapply(1, F = `+`, 2, seed = 1), list(3))
  expect_identical(rstream.study(des = design, function(n, k) k, 7, runs = 1, seed = 1)$value, 7)
})

test_that("FUN learns its replication if it asks for it, and nothing else fills that argument", {
  study <- function(FUN, ...) rstream.study(data.frame(n = 1), FUN, ..., runs = c(4, 2), seed = 1)$value
  expect_identical(study(function(n, replication) replication), c(4L, 2L))
  expect_identical(study(function(n, replication = 0) replication), c(0, 0))
  expect_identical(study(function(n, replication) replication, 9), c(9, 9))
  expect_identical(study(function(n, replication) replication, replication = 9), c(9, 9))
})
