test_that("the distance is the number of values that base R drew", {
  for (n in c(0, 1, 12345)) {
    after <- from_seed(base_seed(14203108), list(runif(n), random_seed())[[2]])
    expect_identical(rstream.distance(14203108, after), n)
    expect_identical(rstream.distance(as.rstream(after), base_seed(14203108)[-1]), -n)
  }
})

test_that("it is exact up to 2^53, and NA beyond", {
  after <- function(n) rstream.distance(1, rstream.advance(rstream.create(1, antithetic = TRUE), n))
  for (n in c(2^53, -2^53, 2^53 - 1, 1e15 + 1)) expect_identical(after(n), n)
  for (n in list("9007199254740993", 2^76, 2^127)) expect_identical(after(n), NA_real_)
  expect_identical(rstream.distance(1, 2), NA_real_)
  expect_refusal(rstream.distance(1, new("rstream.runif", kind = "Mersenne")), "`to` must be")
})

test_that("overlaps are found in every form of input", {
  seeds <- lapply(c(0, 1e12, 500, 0, 1e12 + 1001), function(n) rstream.seed(rstream.advance(rstream.create(1), n)))
  expected <- data.frame(first = c(1L, 4L), second = c(4L, 3L), distance = c(0, 500))
  rows <- do.call(rbind, seeds)
  frame <- data.frame(run = 1:5, setNames(as.data.frame(rows[, -1]), paste0("s", 1:6)))
  forms <- list(seeds, lapply(seeds, as.rstream), rows, t(rows), rows[, -1] %% 2^32, frame, lapply(seeds, list))
  for (form in forms) expect_identical(rstream.overlap(form, 1000), expected)
  expect_identical(rstream.overlap(seeds, 1001)$distance, c(0, 1001, 500))
  expect_identical(rstream.overlap(sapply(c(seeds, list(base_seed(2))), c), 1000), expected)
  expect_identical(rstream.overlap(list(), 1), expected[0, ])
  expect_refusal(rstream.overlap(seeds, 2^60), "`draws` must be")
  expect_refusal(rstream.overlap(list(1, 1:2), 1), "`seeds[[2]]` must be")
  expect_refusal(rstream.overlap(1:6, 1), "`seeds` must be a list")
  expect_refusal(rstream.overlap(diag(3), 1), "six words")
})

test_that("streams are disjoint, and equal seeds give one row each", {
  local_generator()
  expect_identical(nrow(rstream.overlap(seedCreator(500, 2, seed = 1), 2^53)), 0L)
  expect_identical(rstream.overlap(rep(list(7), 1000), 0)$second, 2:1000)
})

test_that("it exposes a nest of future_lapply calls", {
  skip_if_not_installed("future.apply")
  local_generator()
  set.seed(1)
  nest <- function(f) future.apply::future_lapply(1:3, f, future.seed = TRUE)
  seeds <- unlist(nest(function(i) nest(function(j) globalenv()$.Random.seed)), recursive = FALSE)
  found <- rstream.overlap(seeds, 1e6)
  expect_identical(sort(found$second[found$distance == 0]), which(duplicated(seeds)))
  skip_if(nrow(found) == 0, "this version of future.apply nests soundly")
  expect_identical(nrow(found), 4L)
})

test_that("it exposes two mclapply calls in a row", {
  skip_on_os("windows")
  local_generator()
  set.seed(1, "L'Ecuyer-CMRG")
  tasks <- function() parallel::mclapply(1:2, function(i) random_seed(), mc.cores = 2)
  expect_identical(rstream.overlap(c(tasks(), tasks()), 1e6), data.frame(first = 1:2, second = 3:4, distance = 0))
})
