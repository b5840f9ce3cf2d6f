# What a worker would lack of this session, and how the user hears of what it cannot get.

remote_workers <- backends[c("workers without fork", "sockets", "multisession", "mirai")]

for (name in names(remote_workers)) {
  test_that(paste("a worker that is running gets the time zone, and gives it back:", name), {
    skip_on_cran()
    withr::local_envvar(TZ = "UTC")
    hour <- as_global(function(i) format(.POSIXct(1e9), "%H"))
    remote_workers[[name]](function(backend) {
      study <- function() unlist(rstream.lapply(1:2, hour, seed = 1, backend = backend))
      expect_identical(study(), c("01", "01"))
      expect_identical(withr::with_envvar(c(TZ = "EST5"), study()), c("20", "20"))
      if (inherits(backend, "cluster")) {
        expect_identical(parallel::clusterCall(backend, hour), list("01", "01"))
      } else {
        zones <- withr::with_envvar(c(TZ = NA), rstream.lapply("TZ", Sys.getenv, "none", seed = 1, backend = backend))
        expect_identical(zones, list("none"))
      }
    })
  })

  test_that(paste("a table has room for new columns wherever it lies:", name), {
    skip_on_cran()
    skip_if_not_installed("data.table")
    new_table <- function() data.table::data.table(id = 1:2)
    add <- as_global(function(table) ncol(data.table::set(table, j = "z", value = 0)))
    enclosing <- eval(quote(function(table) function() table), globalenv())(new_table())
    model <- as_global(function(element, add, direct, listed, object, enclosing) {
      c(add(element), add(direct), add(listed$a$table), add(object$table), add(enclosing()))
    })
    arguments <- list(
      add = add, direct = new_table(), listed = list(a = structure(list(table = new_table()), class = "a")),
      object = list2env(list(table = new_table()), parent = emptyenv()), enclosing = enclosing
    )
    design <- list2DF(list(element = list(small = new_table())))
    remote_workers[[name]](function(backend) {
      common <- c(arguments, list(seed = 1, backend = backend))
      results <- do.call(rstream.lapply, c(list(list(new_table()), model), common))
      expect_identical(results, list(rep(2L, 5)))
      rows <- do.call(rstream.study, c(list(design, model, replications = 1, on.error = "stop"), common))
      expect_identical(rows$value[[1]], rep(2L, 5))
    })
  })
}

test_that("giving room to tables keeps all else as it is", {
  skip_if_not_installed("data.table")
  local_workspace()
  script("Tables <- setClass('Tables', contains = 'list', representation(extra = 'ANY'), where = globalenv())")
  withr::defer(removeClass("Tables", where = globalenv()))
  table <- data.table::data.table(id = 1:2)
  nested <- data.table::data.table(inner = list(table))
  frame <- list2env(list(other = table), parent = emptyenv())
  deep <- Reduce(function(inner, i) list(inner), 1:1500, table)
  values <- list(get("Tables")(list(table), extra = table), nested, deep)

  sent <- unserialize(serialize(c(values, frame), NULL))
  restored <- restore_tables(sent)
  expect_true(isS4(restored[[1]]))
  expect_equal(restored[1:2], values[1:2])
  tables <- list(restored[[1]][[1]], restored[[1]]@extra, restored[[2]], restored[[2]]$inner[[1]], restored[[4]]$other)
  expect_true(all(vapply(tables, data.table::truelength, 0) > 2))
})

test_that("an argument beside a table is left for the run that uses it", {
  skip_on_cran()
  skip_if_not_installed("data.table")
  make <- as_global(function(u, table = data.table::data.table(1)) {
    force(table)
    environment()
  })
  X <- eval(quote(lapply(1:2, function(i) make(runif(1)))), list(make = make), globalenv())
  backends$sockets(function(backend) {
    results <- rstream.lapply(X, as_global(function(x) x$u), seed = 1, backend = backend)
    expect_identical(results, list(base_runif(1, 1, 1), base_runif(1, 1, 2)))
  })
})

test_that("sockets get a global table, and the variables of a formula in a string", {
  skip_on_cran()
  skip_if_not_installed("data.table")
  local_workspace()
  withr::local_options(rstreamrs.fork = FALSE)
  script("d <- data.table::data.table(id = 1:2); y <- c(2, 4, 6); x <- 1:3")
  on_socket <- function(f, X = 1) rstream.lapply(X, as_global(f), seed = 1, backend = 1)[[1]]
  expect_named(on_socket(function(i) data.table::set(d, j = "z", value = 0)), c("id", "z"))
  expect_equal(on_socket(function(i) coef(lm("y ~ x"))[[2]]), 2)
  expect_equal(on_socket(function(term) coef(lm(paste("y", "~", term)))[[2]], "x"), 2)
  expect_equal(on_socket(function(formula) coef(glm(formula))[[2]], "y~x"), 2)
})

for (name in names(two_workers)) {
  test_that(paste("a connection from outside the runs is warned of:", name), {
    skip_on_cran()
    two_workers[[name]](function(backend) {
      log <- withr::local_connection(file(withr::local_tempfile(), "w"))
      study <- function(...) rstream.lapply(1:2, as_global(function(...) 1), ..., seed = 1, backend = backend)
      expect_warning(study(out = log), "in `out`", class = "rstream_outside_connection")
      expect_warning(study(logger = list2env(list(log = log), parent = emptyenv())), "in `logger`")
      expect_no_warning(study(out = stderr()))
    })
  })
}

test_that("only a connection that the code reaches is warned of, and only on workers", {
  file <- withr::local_tempfile()
  log <- withr::local_connection(file(file, "w"))
  write_line <- function(i) writeLines("line", log)
  expect_no_warning(rstream.lapply(1:2, write_line, seed = 1))
  expect_no_warning(rstream.lapply(1:2, function(i) i, seed = 1, backend = 2))
  expect_no_warning(rstream.lapply(1:2, function(i, object) i, new.env(), seed = 1, backend = 2))
  expect_warning(rstream.lapply(1:2, write_line, seed = 1, backend = 2), "in `log`")
  expect_warning(rstream.lapply(list(log), function(out) 1, seed = 1, backend = 2), "in `X`")
})

test_that("a failure on a remote worker names the variables that hold external pointers", {
  compiled <- hidden_functions()
  local_globals(draw = compiled$second_generator)
  withr::local_options(rstreamrs.fork = FALSE)
  model <- as_global(function(...) draw())
  note <- "external pointer in `draw`"
  expect_refusal(rstream.lapply(1:2, model, seed = 1, backend = 1), note)
  warnings <- capture_warnings(rstream.study(data.frame(n = 1), model, replications = 21, seed = 1, backend = 1))
  expect_identical(grepl(note, warnings, fixed = TRUE), c(TRUE, TRUE, FALSE))
  dying <- as_global(function(i) if (is.function(draw)) tools::pskill(Sys.getpid()))
  expect_refusal(rstream.lapply(1, dying, seed = 1, backend = 1), note)

  failing <- as_global(function(i, ...) stop("no"))
  usual <- "Run 1 failed: no\nReplay it alone"
  expect_refusal(rstream.lapply(1:2, failing, compiled$second_generator, seed = 1), usual)
  skip_if_not_installed("data.table")
  harmless <- list(data.table::data.table(1), rstream.create(1), rstream.sampler(rstream.create(1), "exp"), rnorm)
  expect_refusal(rstream.lapply(1:2, failing, harmless, seed = 1, backend = 1), usual)
})
