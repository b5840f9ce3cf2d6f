local_quiet()

stored <- function(name) test_path("fixtures", "stored", name)

test_that("values are those of the first release", {
  expect_identical(pinned_digests(), read.csv(stored("digests.txt"), colClasses = "character"))
})

test_that("values are those of the second release", {
  expect_identical(later_digests(), read.csv(stored("digests-2.txt"), colClasses = "character"))
})

test_that("values are those of the third release", {
  expect_identical(third_digests(), read.csv(stored("digests-3.txt"), colClasses = "character"))
})

test_that("stored streams of the later kinds continue", {
  for (streams in list(readRDS(stored("packed-2.rds")), rstream.read(stored("streams-2.json")))) {
    expect_identical(lapply(lapply(streams, as.rstream), r, 3), lapply(lapply(later_kinds, stored_stream), r, 3))
  }
})

test_that("stored Sobol' streams, and studies of each sampling, continue", {
  saved <- readRDS(stored("sampling.rds"))
  json <- withr::local_tempfile(lines = saved$json)
  for (stream in list(saved$stream, rstream.read(json))) {
    expect_identical(r(stream, 300), r(stored_stream("sobol"), 300))
  }
  for (sampling in c("antithetic", "sobol")) {
    folder <- withr::local_tempdir()
    files <- saved[[sampling]]$files
    Map(writeBin, files, file.path(folder, names(files)))
    fresh <- stored_design(NULL, 18, run.sampling = sampling)
    expect_identical(summary(saved[[sampling]]$results)$means, summary(fresh)$means)
    expect_identical(summary(rstream.partial(folder)$results)$means, summary(fresh)$means)
    grow <- function() on_any_machine(stored_design(folder, 19, run.sampling = sampling))
    grown <- withr::with_envvar(c(STORED_MARK = "x"), grow())
    expect_identical(grown$mark == 1, grown$replication == 19)
  }
})

test_that("a stored checkpoint of a design is recognised and completed", {
  folder <- withr::local_tempdir()
  file.copy(dir(stored("checkpoint-design"), full.names = TRUE), folder)
  results <- withr::with_envvar(c(STORED_MARK = "x"), stored_design(folder, 2))
  expect_identical(results$mark, c(0, 1, 0, 1))
  expect_identical(results$u[1], r(rstream.child(2026, "\"day\"=day 20454;\"p\"=0.3;", 1)))
})

test_that("runs that were stored with their warnings keep them, and their errors", {
  folder <- withr::local_tempdir()
  file.copy(dir(stored("checkpoint-3-warnings"), full.names = TRUE), folder)
  saved <- rstream.partial(folder)$results
  expect_identical(saved$warnings, c(NA, "odd", NA, "odd"))
  expect_identical(saved$error, c(NA, NA, "no", "no"))
  results <- withr::with_envvar(c(STORED_MARK = "x"), stored_troubles(folder, 2))
  expect_identical(results$mark, c(0, 1, 0, 1, NA, NA, NA, NA))
  expect_identical(results$warnings, rep(saved$warnings, each = 2))
  expect_identical(rstream.partial(folder)$results$warnings, results$warnings)
})

test_that("stored samplers continue", {
  drawn <- lapply(readRDS(stored("samplers.rds")), function(draw) draw(3))
  expect_equal(drawn, lapply(c(0, 1, 1), `+`, qexp(base_runif(3, 2026), 2)), tolerance = 1e-12)
  for (draw in readRDS(stored("samplers-2.rds"))) {
    expect_equal(draw(6), c(1:3, 1:3) + qexp(base_runif(6, 2026), 1:2), tolerance = 1e-12)
  }
  expect_equal(readRDS(stored("samplers-3.rds"))(3), qexp(base_runif(3, 2026), 2), tolerance = 1e-12)
})

test_that("a checkpoint of 0.3.0 whose study has a sampler is resumed", {
  folder <- withr::local_tempdir()
  file.copy(dir(stored("checkpoint-3-sampler"), full.names = TRUE), folder)
  model <- as_global(function(run, gap) gap())
  study <- function(rate) {
    gap <- rstream.sampler(rstream.current(), "exp", rate)
    unlist(suppressMessages(rstream.lapply(1:3, model, gap, seed = 2026, checkpoint = folder)))
  }
  expect_refusal(study(rate = 3), "differs in")
  # The folder is from x86-64 Linux, and is rightly warned of elsewhere.
  is_alike <- identical(read_checkpoint(folder)$runs$arithmetic[1], arithmetic())
  expect_warning(resumed <- study(rate = 2), if (is_alike) NA else "whose arithmetic differs")
  expect_equal(resumed, qexp(sapply(1:3, base_runif, n = 1, seed = 2026), 2), tolerance = 1e-12)
})

test_that("stored streams of every class continue", {
  files <- list(readRDS(stored("packed.rds")), readRDS(stored("saved.rds")), rstream.read(stored("streams.json")))
  for (streams in files) {
    expect_length(streams, 10)
    expect_identical(r(rstream.clone(as.rstream(streams$mrg32k3a))), 1 - base_runif(6, 2026, 3, 2)[6])
    for (kind in names(streams)) {
      pair <- list(as.rstream(streams[[kind]]), stored_stream(kind))
      seen <- lapply(pair, function(s) list(class(s), rstream.name(s), r(s, 3), r(rstream.reset(s))))
      expect_identical(seen[[1]], seen[[2]])
    }
  }
})

test_that("stored seed collections continue", {
  local_generator()
  for (name in c("seeds.csv", "seeds.rds")) {
    initPortableStreams(stored(name), 3)
    useStream(2)
    expect_identical(runif(2), base_runif(2, 2026, 6))
  }
})

test_that("a stored seed of the hook continues", {
  local_generator()
  rstream.RNG(rstream.create(1))
  set_random_seed(readRDS(stored("hook-seed.rds")))
  expect_identical(runif(1), 1 - base_runif(8, 2026, 3, 2)[8])
})

test_that("a stored checkpoint is recognised and completed", {
  folder <- withr::local_tempdir()
  file.copy(dir(stored("checkpoint"), full.names = TRUE), folder)
  result <- withr::with_envvar(c(STORED_MARK = "x"), stored_study(folder))
  expected <- lapply(1:4, function(i) c(from_seed(base_seed(2026, i), rexp(1, 2)) + 10, i > 2))
  expect_identical(result, setNames(expected, letters[1:4]))
})

for (version in c("checkpoint", "checkpoint-2")) {
  test_that(paste("a stored study can grow, and is not mixed with another:", version), {
    folder <- withr::local_tempdir()
    file.copy(dir(stored(version), full.names = TRUE), folder)
    withr::local_envvar(STORED_MARK = "x")
    computed_now <- function(...) unname(sapply(stored_study(folder, ...), `[`, 2))
    expect_refusal(stored_study(folder, change = rev), "differs in `X`")
    expect_identical(computed_now(change = function(X) c(X, e = 5)), c(0, 0, 1, 1, 1))
    expect_identical(computed_now(), c(0, 0, 1, 1))
    expect_identical(computed_now(change = rev, unchecked = "X"), c(1, 1, 1, 1))
    expect_refusal(stored_study(folder, streams = 2), "differs in `streams`")
  })
}

test_that("a study of format 1 is found at the start of a much longer one", {
  X <- as.list(1:3000)
  matching_length <- released_walk()$matching_length
  digest_1 <- released_walk()$digest_1
  expect_identical(matching_length(X, digest_1(X[1:2500]), least = 10, likely = 10), 2500)
  expect_identical(matching_length(X, digest_1(X[2:2500]), least = 10, likely = 10), 0)
})

test_that("folders of format 2 are recognised, whatever their code reaches", {
  folders <- readRDS(stored("checkpoint-2-scripts.rds"))
  withr::defer(suppressWarnings(rm("median.odd", envir = asNamespace("stats")[[".__S3MethodsTable__."]])))
  expect_gt(length(folders), 40)
  for (name in names(folders)) {
    local({
      local_workspace()
      folder <- withr::local_tempdir()
      Map(writeBin, folders[[name]], file.path(folder, names(folders[[name]])))
      study <- function(...) rstream.lapply(1:2, globalenv()$model, seed = 1, ...)
      script(edited(name, 1))
      # The last bits of a saved fit are those of the machine and the BLAS that made it.
      expect_equal(study(checkpoint = folder), study(), tolerance = 1e-14, label = name)
      expect_setequal(dir(folder), names(folders[[name]]))
      script(edited(name, 2))
      expect_refusal(study(checkpoint = folder), "is from a different study")
    })
  }
})

test_that("checkpoints of format 3 are recognised and completed", {
  withr::local_envvar(STORED_MARK = "x")
  folders <- c(withr::local_tempdir(), withr::local_tempdir())
  file.copy(dir(stored("checkpoint-3"), full.names = TRUE), folders[1])
  file.copy(dir(stored("checkpoint-3-design"), full.names = TRUE), folders[2])
  expect_identical(rstream.partial(folders[1])$finished, 1:2)
  warnings <- capture_warnings({
    expect_identical(unname(sapply(stored_study(folders[1]), `[`, 2)), c(0, 0, 1, 1))
    expect_identical(stored_design(folders[2], 2)$mark, c(0, 1, 0, 1))
  })
  # They were written on x86-64 Linux.
  is_alike <- identical(read_checkpoint(stored("checkpoint-3"))$runs$arithmetic[1], arithmetic())
  expect_identical(grepl("whose arithmetic differs", warnings), rep(TRUE, if (is_alike) 0 else 2))
})
