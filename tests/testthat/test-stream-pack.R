test_that("a packed stream is a plain value, and its aliases live on", {
  stream <- rstream.create(1, 2, 3, name = "p", antithetic = TRUE)
  expected <- 1 - base_runif(3, 1, 2, 3)
  alias <- stream
  r(stream)
  rstream.packed(stream) <- TRUE
  expect_identical(`rstream.packed<-`(stream, TRUE), stream)
  expect_identical(r(alias, 2), expected[2:3])
  for (copy in list(stream, stream)) {
    rstream.packed(copy) <- FALSE
    expect_identical(r(copy, 2), expected[2:3])
    expect_identical(r(rstream.resetsubstream(copy)), expected[1])
    expect_identical(r(rstream.reset(copy)), 1 - base_runif(1, 1, 2))
  }
})

test_that("a packed stream can be read and not used", {
  for (stream in list(rstream.create(1, name = "p"), new("rstream.runif", name = "p"))) {
    rstream.packed(stream) <- TRUE
    expect_true(rstream.packed(stream))
    expect_identical(rstream.name(stream), "p")
    expect_false(rstream.antithetic(stream))
    expect_output(show(stream), "packed: +TRUE")
    for (use in c(r, rstream.reset, rstream.clone, rstream.RNG)) {
      expect_refusal(use(stream), "is packed")
    }
    expect_refusal(rstream.name(stream) <- "q", "is packed")
    expect_refusal(rstream.antithetic(stream) <- TRUE, "is packed")
  }
})

test_that("a change to any packed byte is an error", {
  wrapped <- new("rstream.runif", kind = "Super-Duper", seed = 1)
  for (stream in list(rstream.create(1), wrapped)) {
    rstream.packed(stream) <- TRUE
    for (part in names(Filter(is.raw, stream@pack))) {
      refused <- vapply(seq_along(stream@pack[[part]]), function(i) {
        stream@pack[[part]][i] <- xor(stream@pack[[part]][i], as.raw(4))
        tryCatch(is.null(as.rstream(stream)), rstream_error = function(e) TRUE)
      }, NA)
      expect_true(all(refused))
    }
    stream@pack <- list(1)
    expect_refusal(as.rstream(stream), "corrupt")
  }
})

test_that("an unpacked stream continues in a new process", {
  stream <- rstream.create(14203108)
  r(stream, 2)
  file <- withr::local_tempfile()
  saveRDS(stream, file)
  continued <- in_new_session(function(file) rstreamrs::r(readRDS(file), 2), file)
  expect_identical(continued, base_runif(4, 14203108)[3:4])
})

test_that("rstream's packed objects open without rstream", {
  expected <- read.csv(test_path("fixtures", "saved", "expected.csv"), colClasses = "character")
  for (i in seq_len(nrow(expected))) {
    saved <- readRDS(test_path("fixtures", "saved", expected$file[i]))
    expect_true(rstream.packed(saved))
    expect_identical(paste0("rstream-", rstream.name(saved), ".rds"), expected$file[i])
    expect_refusal(rstream.sample(saved), "is packed")
    for (stream in list(as.rstream(saved), `rstream.packed<-`(saved, FALSE))) {
      expect_s4_class(stream, expected$class[i])
      expect_identical(r(stream), exact_double(expected$next_draw[i]))
      expect_identical(r(rstream.reset(stream)), exact_double(expected$draw_after_reset[i]))
    }
  }
  skip_if(nzchar(system.file(package = "rstream")), "R loads rstream for its objects where it is installed")
  expect_false(isNamespaceLoaded("rstream"))
})

test_that("the substream of an rstream object is recovered, and its damage refused", {
  saved <- readRDS(test_path("fixtures", "saved", "rstream-demand.rds"))
  stream <- as.rstream(saved)
  start <- from_seed(c(base_seed(1)[1], rep(12345L, 6)), parallel::nextRNGSubStream(random_seed()))
  expect_identical(rstream.substream(stream), 2)
  expect_identical(rstream.seed(rstream.resetsubstream(stream)), start)
  for (word in list(c(1, 2^32), c(2, NA), c(7, 1), c(19, 2))) {
    damaged <- saved
    attr(damaged, "pack")$state[word[1]] <- word[2]
    expect_refusal(as.rstream(damaged), "corrupt")
  }
  skip_if(nzchar(system.file(package = "rstream")), "rstream gives its own error where it is installed")
  attr(saved, "is.packed") <- FALSE
  expect_refusal(as.rstream(saved), "without being packed")
})
