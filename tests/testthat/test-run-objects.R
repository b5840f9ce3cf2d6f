# A result is what its run returned at the time, whatever later runs do.

uniforms <- function(runs) vapply(runs, function(run) base_runif(1, 1, run), 0)

for (name in c("serial", names(two_workers))) {
  test_that(paste("a table that runs change and return keeps each run's values:", name), {
    skip_on_cran()
    skip_if_not_installed("data.table")
    model <- as_global(function(i, table) {
      data.table::set(table, 1L, "x", runif(1))
      list(table, inner = structure(list(table = table), class = "a"), column = table$x, frame = list2DF(table))
    })
    backends[[name]](function(backend) {
      results <- rstream.lapply(1:40, model, data.table::data.table(x = c(0, 0)), seed = 1, backend = backend)
      firsts <- vapply(results, function(x) c(x[[1]]$x[1], x$inner$table$x[1], x$column[1], x$frame$x[1]), numeric(4))
      expect_identical(firsts, matrix(uniforms(1:40), 4, 40, byrow = TRUE))
    })
  })

  test_that(paste("an environment that runs change and return is warned of:", name), {
    skip_on_cran()
    skip_if_not_installed("R6")
    class <- R6::R6Class(private = list(x = 0), public = list(draw = function() private$x <- runif(1)),
                         parent_env = globalenv())
    backends[[name]](function(backend) {
      study <- function(f) rstream.lapply(1:40, as_global(f), class$new(), seed = 1, backend = backend)
      expect_warning(study(function(i, object) list(object$draw(), object)), class = "rstream_shared_result")
      expect_no_warning(study(function(i, object) list(runif(1), object)))
      expect_no_warning(study(function(i, object) list2env(list(x = object$draw()))))
    })
  })
}

test_that("so does a table in a design and in a checkpoint, and it can take new columns", {
  skip_if_not_installed("data.table")
  table <- data.table::data.table(x = 0)
  model <- function(...) data.table::set(table, j = "x", value = runif(1))
  study <- function(f) rstream.study(data.frame(n = 1), f, replications = 9, seed = 1)$x
  expect_identical(study(model), study(function(...) c(x = runif(1))))

  folder <- withr::local_tempdir()
  results <- rstream.lapply(1:9, model, seed = 1, checkpoint = folder)
  expect_identical(vapply(rstream.partial(folder)$results, `[[`, 0, "x"), uniforms(1:9))
  data.table::set(results[[1]], j = "y", value = 1)
  expect_identical(lengths(results[1:2]), 2:1)
})

test_that("so does a vector that compiled code overwrites", {
  overwrite <- hidden_functions()$overwrite
  for (size in c(1, 100)) {
    buffers <- list(numeric(size))
    model <- function(i) {
      overwrite(buffers[[1]], runif(1))
      if (i > 5) buffers else buffers[[1]]
    }
    results <- rstream.lapply(1:9, model, seed = 1)
    expect_identical(vapply(results, function(result) result[[1]][1], 0), uniforms(1:9))
  }
})

test_that("data that every run returns unchanged is soon copied no more, and a long sequence not at all", {
  skip_if_not(capabilities("profmem"))
  data <- list(x = sqrt(1:1000))
  results <- rstream.lapply(1:50, function(i) list(i, data, data$x, 1:1e10), seed = 1)
  address_of <- function(x) c(tracemem(x), untracemem(x))
  # The first run cannot know that its data will come again, and so has a copy of its own.
  expect_length(unique(lapply(results[-1], function(result) address_of(result[[2]]$x))), 1)
  expect_length(unique(lapply(results[-1], function(result) address_of(result[[3]]))), 1)
  expect_identical(results[[50]][2:3], list(data, data$x))
  expect_identical(length(results[[50]][[4]]), 1e10)
})

test_that("so is data that runs return in turn, or many times in one result", {
  skip_if_not(capabilities("profmem"))
  address_of <- function(x) c(tracemem(x), untracemem(x))
  sets <- list(sqrt(1:100), as.list(sqrt(1:200)))
  results <- rstream.lapply(1:20, function(i) rep(sets[i %% 2 + 1], i), seed = 1)
  expect_length(unique(lapply(unlist(results[-(1:2)], recursive = FALSE), address_of)), 2)

  # It has 2^60 ways to its one number.
  lattice <- Reduce(function(inner, i) list(inner, inner), 1:60, 0.5)
  expect_identical(rstream.lapply(1:2, function(i) lattice, seed = 1)[[2]][[rep(2, 60)]], 0.5)
})

test_that("tables that are merely equal stay apart, so that the user can change each in place", {
  skip_if_not_installed("data.table")
  model <- function(i) {
    gc(full = FALSE)
    table <- if (i %% 2 == 0) data.table::data.table(run = integer(2000)) else data.frame(run = integer(20))
    # This keeps the table held, until the collector frees it and its address.
    new.env()
    table
  }
  results <- rstream.lapply(1:100, model, seed = 1)
  for (i in 1:100) data.table::set(results[[i]], 1L, "run", i)
  expect_identical(vapply(results, function(table) table$run[1], 0L), 1:100)
})

test_that("so do those of runs that have left one small table alike", {
  skip_if_not_installed("data.table")
  table <- data.table::data.table(run = integer(20))
  results <- rstream.lapply(1:9, function(i) data.table::set(table, 2L, "run", 0L), seed = 1)
  for (i in 1:9) data.table::set(results[[i]], 1L, "run", i)
  expect_identical(vapply(results, function(table) table$run[1], 0L), 1:9)
})

test_that("a column keeps its values under other attributes, and as an attribute", {
  skip_if_not_installed("data.table")
  table <- data.table::data.table(x = numeric(100))
  model <- function(i) {
    data.table::set(table, 1L, "x", runif(1))
    list(ts(table$x), structure(table$x, a = 1), I(table$x), structure(0, column = table$x))
  }
  firsts <- function(x) c(x[[1]][1], x[[2]][1], x[[3]][1], attr(x[[4]], "column")[1])
  results <- rstream.lapply(1:5, model, seed = 1)
  expect_identical(vapply(results, firsts, numeric(4)), matrix(uniforms(1:5), 4, 5, byrow = TRUE))
  expect_identical(attributes(results[[1]][[1]]), attributes(ts(1:100)))
})

test_that("a table keeps its values in a slot or an attribute, and so does a column that was a sequence", {
  skip_if_not_installed("data.table")
  local_workspace()
  script("Holder <- setClass('Holder', representation(table = 'ANY'), where = globalenv())")
  withr::defer(removeClass("Holder", where = globalenv()))
  model <- as_global(function(i, table, frame) {
    data.table::set(table, 1L, "x", i)
    data.table::set(frame, 1L, "x", i)
    list(Holder(table = table), structure(0, table = table), frame)
  })
  results <- rstream.lapply(1:5, model, data.table::data.table(x = 0L), data.frame(x = 1:3), seed = 1)
  firsts <- vapply(results, function(x) c(x[[1]]@table$x, attr(x[[2]], "table")$x, x[[3]]$x[1]), integer(3))
  expect_identical(firsts, matrix(1:5, 3, 5, byrow = TRUE))
})

test_that("random results that share their parts are kept whole", {
  local_generator()
  set.seed(1)
  pool <- list(0.5, -0, c(a = 1L), "a", NA, raw(2), 1i, 1:5, expression(a), expression(b), factor("a"), NULL, sum)
  for (step in 1:200) {
    parts <- sample(pool, sample(0:3, 1))
    pool[[length(pool) + 1L]] <- if (runif(1) < 0.3) structure(list(), parts = parts) else parts
  }
  # A new object takes the address of one that the collector has freed.
  model <- function(i) {
    if (i %% 50 == 0) gc(full = FALSE)
    own <- unserialize(serialize(sample(pool, 2), NULL))
    list(own, own, sample(pool, 2))
  }
  as_bytes <- function(result) serialize(result, NULL, version = 2)
  expected <- rstream.lapply(1:500, function(i) as_bytes(model(i)), seed = 1)
  expect_identical(lapply(rstream.lapply(1:500, model, seed = 1), as_bytes), expected)
})
