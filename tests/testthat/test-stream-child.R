start <- function(...) rstream.state(rstream.child(...))

test_that("a key is its value, and not its storage", {
  latin1 <- iconv("\u00e9", "UTF-8", "latin1")
  same <- list(list(3L, 3), list(0, -0), list(factor("a", c("z", "a")), "a"), list(latin1, "\u00e9"), list(c(a = 1), 1))
  for (pair in same) expect_identical(start(1, pair[[1]]), start(1, pair[[2]]))
  paths <- list(
    list(1), list("1"), list(TRUE), list(as.Date("1970-01-02")), list("ab", "c"), list("a", "bc"), list("abc"),
    list(1, 2), list(2, 1), list(0.3), list(0.1 * 3), list(""), list("", "")
  )
  expect_length(unique(lapply(paths, function(path) do.call(start, c(1, path)))), length(paths))
  expect_identical(start(2026, "site", 3), start(rstream.child(2026, "site"), 3))
  expect_identical(rstream.name(rstream.child(1, "100%s", 3)), "100%s/3")
})

for (kind in c("mrg32k3a", "acorn", "dcmt", "mlfg", "mt19937", "well512a", "well19937a")) {
  test_that(paste("a child has its parent's kind and flags, whatever its position:", kind), {
    parent <- rstream.create(1, 2, kind = kind, antithetic = TRUE)
    child <- rstream.child(parent, "a")
    expect_identical(list(class(child), rstream.antithetic(child)), list(class(parent), TRUE))
    r(rstream.nextsubstream(parent), 5)
    expect_identical(start(`rstream.packed<-`(parent, TRUE), "a"), rstream.state(child))
    expect_false(identical(start(rstream.create(1, 1, kind = kind), "a"), rstream.state(child)))
    file <- withr::local_tempfile(fileext = ".json")
    rstream.write(rstream.nextsubstream(child), file)
    expect_identical(r(rstream.read(file), 3), r(child, 3))
    expect_true(all(rstream.check(lapply(1:50, rstream.child, parent = parent), 200, 1e-4)$passed))
  })
}

test_that("children of consecutive seeds are unrelated, where the seeds are not", {
  children <- lapply(1:200, rstream.child, "job")
  expect_true(all(rstream.check(children, 200)$passed))
  expect_identical(nrow(rstream.overlap(children, 1e15)), 0L)
  for (count in c(50, 2000)) {
    seeds <- rstream.check(as.list(seq_len(count)), 200)
    expect_false(seeds$passed[seeds$test == "neighbours"])
  }
})

test_that("the current stream's children are those of the run's", {
  drawn <- rstream.replicate(2, r(rstream.child(rstream.current(), "a")), seed = 1)
  expect_identical(drawn, sapply(1:2, function(i) r(rstream.child(rstream.create(1, i), "a"))))
})

test_that("what cannot be a key or a parent is named", {
  keys <- list(NA, NA_character_, NaN, factor(NA), NULL, 1:2, list(1), 1i, raw(1), sum)
  for (key in keys) expect_refusal(rstream.child(1, "a", key), "`..2` must be one string")
  expect_refusal(rstream.child(1, Sys.time()), "it has class \"POSIXct\"")
  expect_refusal(rstream.child(1), "At least one key")
  expect_refusal(rstream.child("a", 1), "`parent` must be")
  expect_refusal(rstream.child(new("rstream.runif"), 1), "rstream.runif")
  expect_refusal(rstream.child(rstream.create(1, kind = "ceicg"), 1), "period of about 2^93")
  expect_refusal(rstream.child(rstream.create(1, kind = "acorn", modulus.bits = 60), 1), "period of about 2^63")
})

test_that("a key whose name begins like `parent` is a key", {
  expected <- r(rstream.child(2026, 100, 5))
  passing_on <- function(...) rstream.child(...)
  expect_identical(r(rstream.child(2026, n = 100, p = 5)), expected)
  expect_identical(r(passing_on(pa = 100, 2026, 5)), expected)
  expect_identical(r(rstream.child(100, 5, parent = 2026)), expected)
})

test_that("plain keys give the child and the name that decorated ones do", {
  seen <- function(child) list(class(child), rstream.name(child), r(child, 2))
  same <- function(parent) {
    keys <- list(0, -0, 7L, 1e5, 100000L, 120000, 123456, -1e5, 1234567891, 1e10 + 1, 0.5, "a")
    vapply(
      keys, function(key) identical(seen(rstream.child(parent, key, 1)), seen(rstream.child(parent, I(key), 1))), NA
    )
  }
  expect_true(all(same(rstream.create(1)), same(rstream.create(1, kind = "philox", antithetic = TRUE))))
  expect_true(all(rstream.replicate(1, same(rstream.current()), seed = 1)))
})
