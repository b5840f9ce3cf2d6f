# Folders that releases have written. Their scripts must resume for ever, however the walk over code is mended.

local_quiet()

stored_folders <- function(name) readRDS(test_path("fixtures", "stored", name))

test_that("a folder of format 3 is recognised whatever its code reaches, and refuses an edit", {
  folders <- stored_folders("checkpoint-3-scripts.rds")
  withr::defer(suppressWarnings(rm("median.odd", envir = asNamespace("stats")[[".__S3MethodsTable__."]])))
  expect_gt(length(folders), 60)
  for (name in names(folders)) {
    local({
      local_workspace()
      folder <- local_stored_folder(folders[[name]])
      study <- function(...) on_any_machine(rstream.lapply(1:2, globalenv()$model, seed = 1, ...))
      script(edited(name, 1))
      expect_message(resumed <- study(checkpoint = folder), "Left to compute: none", label = name)
      # The last bits of a saved fit are those of the machine and the BLAS that made it.
      expect_equal(resumed, study(), tolerance = 1e-14, label = name)
      script(edited(name, 2))
      # An edit that the release did not see is noticed too, now that a call has recorded what it missed.
      expect_refusal(study(checkpoint = folder), "is from a different study")
    })
  }
})

test_that("a folder of format 3 is recognised for random programs", {
  folders <- stored_folders("checkpoint-3-programs.rds")
  expect_gt(length(folders), 50)
  local_workspace()
  withr::local_envvar(STORED_MARK = "x")
  script("a <- 1; b <- 2; d <- 3")
  for (program in names(folders)) {
    model <- script(paste("function(i) if (i > 0) Sys.getenv('STORED_MARK') else", program))
    folder <- local_stored_folder(folders[[program]])
    expect_identical(on_any_machine(rstream.lapply(1, model, seed = 1, checkpoint = folder)), list(""), label = program)
  }
})

stored_histories <- stored_folders("checkpoint-3-histories.rds")

for (format in 3:4) {
  folders <- stored_folders(paste0("checkpoint-", format, "-histories.rds"))
  # Two have tests of their own: format 3 took an integer for a double, and rstream.until() took a 0 for precise.
  for (name in setdiff(names(folders), c("until", if (format == 3) "retyped"))) {
    test_that(paste("a folder of format", format, "gives what it gave to its release:", name), {
      stored <- folders[[name]]
      local_workspace()
      local_generator()
      withr::local_envvar(STORED_MARK = "x")
      folder <- local_stored_folder(stored$files)
      assign("folder", folder, globalenv())
      script(c(history_prelude, histories[[name]]$study))
      for (time in 1:2) {
        expect_identical(rstream.partial(folder), stored$partial)
        expect_identical(on_any_machine(globalenv()$study()), stored$returned)
      }
    })
  }

  test_that(paste("rstream.until() goes on from the runs in a folder of format", format), {
    stored <- folders$until
    local_workspace()
    withr::local_envvar(STORED_MARK = "x")
    folder <- local_stored_folder(stored$files)
    assign("folder", folder, globalenv())
    # The output `mark` is 0 in all saved runs, so they are enough only if no precision is asked of it.
    script(c(history_prelude, sub("precision = 9", "precision = c(u = 9)", histories$until$study)))
    for (time in 1:2) {
      expect_identical(rstream.partial(folder), stored$partial)
      expect_identical(replace(on_any_machine(globalenv()$study()), "precision", 9), stored$returned)
    }
    script(histories$until$study)
    values <- on_any_machine(globalenv()$study())$values
    expect_identical(values[1:3, ], stored$returned$values)
    expect_identical(values[, "mark"], c(0, 0, 0, 1))
  })
}

test_that("a resume names what the release did not record, and says so once", {
  local_workspace()
  folder <- local_stored_folder(stored_folders("checkpoint-3-scripts.rds")$switch)
  study <- function() on_any_machine(rstream.lapply(1:2, globalenv()$model, seed = 1, checkpoint = folder))
  script(edited("switch", 1))
  expect_message(study(), "`n` cannot be compared")
  expect_no_match(capture_messages(study()), "cannot be compared")
})

test_that("a column of a folder of format 3 that has another type is computed again", {
  local_workspace()
  withr::local_envvar(STORED_MARK = "x")
  assign("folder", local_stored_folder(stored_histories$types$files), globalenv())
  script(c(history_prelude, histories$types$study, "design$n <- as.double(design$n)"))
  expect_identical(globalenv()$study()$mark, rep(1, 4))
})

test_that("runs that the release kept although a column changed its type are shown until they are computed again", {
  local_workspace()
  withr::local_envvar(STORED_MARK = "x")
  folder <- local_stored_folder(stored_histories$retyped$files)
  assign("folder", folder, globalenv())
  script(c(history_prelude, histories$retyped$study))
  expect_message(partial <- rstream.partial(folder), "4 saved with a difference in `design$n`", fixed = TRUE)
  expect_identical(partial, stored_histories$retyped$partial)
  results <- on_any_machine(globalenv()$study())
  expect_identical(results$mark, c(1, 1, 1, 1, 0, 0))
  expect_identical(rstream.partial(folder)$results, results)
})

test_that("a folder of format 2 shows the newest run of each element, and the runs of code that was let pass", {
  files <- stored_folders("checkpoint-2-edited.rds")
  folder <- local_stored_folder(files)
  # That format tells the order of its files only by their times.
  Sys.setFileTime(file.path(folder, names(files)), Sys.time() - 10 * rev(seq_along(files)))
  expect_message(partial <- rstream.partial(folder), "3 saved with a difference in `FUN`")
  expect_identical(partial$results, list(1L, 5L, 3L, 4L))
  expect_message(
    rstream.lapply(1:3, as_global(function(x) x), seed = 1, checkpoint = folder), "3. Left to compute: none"
  )
})

test_that("a folder shows where the earlier stopping rule ended its study, until a resume goes on from there", {
  stored <- stored_folders("checkpoint-3-stops.rds")
  local_workspace()
  assign("folder", local_stored_folder(stored$files), globalenv())
  expect_identical(rstream.partial(globalenv()$folder)$results, stored$results)
  script(stored$script)
  resumed <- on_any_machine(globalenv()$study(checkpoint = globalenv()$folder))
  expect_gt(nrow(resumed), nrow(stored$results))
  expect_identical(resumed, globalenv()$study())
  expect_identical(rstream.partial(globalenv()$folder)$results, resumed)
})
