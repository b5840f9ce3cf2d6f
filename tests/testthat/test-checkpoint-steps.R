# Applies random steps to a study that has a checkpoint. After each, the call gives what a fresh study gives or is
# refused, and the folder shows what the call returned.

local_quiet()

pick <- function(choices) choices[[sample.int(length(choices), 1)]]

# A study's `state` has all that its script sets. A step is a function that changes the state.
code_steps <- list(
  repeat_call = identity,
  edit_data = function(state) replace(state, "scale", pick(1:2)),
  edit_helper = function(state) replace(state, "offset", pick(1:2)),
  use_setter = function(state) replace(state, "mu", pick(1:2)),
  kill = function(state) replace(state, "is_killed", TRUE)
)
code_state <- list(scale = 1L, offset = 1L, mu = 1L, is_killed = FALSE)

# `X` may grow by another element than the one that it has lost.
refusable_steps <- c("edit_data", "edit_helper", "use_setter", "edit_x", "retype_x", "grow", "kill")

run_script <- function(state) {
  script(c(
    sprintf("scale <- %d", state$scale),
    sprintf("helper <- function(x) switch(1 + (x > 0), { scale <- 0; scale }, scale) + %d", state$offset),
    "settings <- local({ mu <- 0; list(get = function() mu, set = function(x) mu <<- x) })",
    sprintf("settings$set(%d)", state$mu),
    sprintf("ways <- list(a = function() 0, b = function() %d)", state$way_b %||% 0L)
  ))
}

# A kill leaves the log of its call cut short at any byte.
cut_new_log <- function(folder, old_files) {
  for (file in setdiff(dir(folder, "^log-", full.names = TRUE), old_files)) {
    writeBin(readBin(file, "raw", stats::runif(1) * file.size(file)), file)
  }
}

# Takes `count` steps. `call(state, folder)` makes the study's call, and `check(state, result, partial)` compares what
# the folder then shows. Returns how many calls were accepted.
take_steps <- function(state, steps, count, call, check) {
  folder <- withr::local_tempdir()
  accepted <- 0
  taken <- character()
  for (i in seq_len(count)) {
    taken[i] <- if (i == 1) "repeat_call" else pick(names(steps))
    changed <- steps[[taken[i]]](state)
    run_script(changed)
    if (changed$is_killed) {
      old_files <- dir(folder, full.names = TRUE)
      changed <- steps$grow(replace(changed, "is_killed", FALSE))
      try(call(changed, folder), silent = TRUE)
      cut_new_log(folder, old_files)
    }
    result <- tryCatch(call(changed, folder), rstream_error = identity)
    if (inherits(result, "error")) {
      expect_match(conditionMessage(result), "is from a different study", info = toString(taken))
      expect_true(taken[i] %in% refusable_steps, info = toString(taken))
      next
    }
    expect_identical(result, call(changed, NULL), info = toString(taken))
    check(changed, result, rstream.partial(folder))
    state <- changed
    accepted <- accepted + 1
  }
  accepted
}

test_that("whatever is done to a study of `X`, it is refused or right, and its folder agrees", {
  local_workspace()
  withr::local_seed(1)
  model <- as_global(function(x) list(x, runif(1) + helper(1) + settings$get()))
  steps <- c(code_steps, list(
    grow = function(state) replace(state, "X", list(c(state$X, 9L))),
    shrink = function(state) replace(state, "X", list(state$X[seq_len(max(2, length(state$X) - 1))])),
    edit_x = function(state) replace(state, "X", list(replace(state$X, pick(seq_along(state$X)), pick(1:3)))),
    retype_x = function(state) replace(state, "X", list(pick(list(as.integer, as.double, as.character))(state$X))),
    allow_x = function(state) replace(state, "unchecked", "X"),
    # Other runs may bring to light an earlier edit of `X`, which would else be refused only now.
    choose_runs = function(state) replace(state, c("runs", "unchecked"), list(pick(list(NULL, 1, 2, 2:1)), "X"))
  ))
  call <- function(state, folder) {
    rstream.lapply(state$X, model, seed = 1, runs = state$runs, unchecked = state$unchecked, checkpoint = folder)
  }
  check <- function(state, result, partial) {
    expect_identical(partial$results[state$runs %||% seq_along(state$X)], result)
    shown <- intersect(partial$finished, seq_along(state$X))
    expect_identical(partial$results[shown], rstream.lapply(state$X, model, seed = 1, runs = shown))
  }
  start <- c(code_state, list(X = 1:3, runs = NULL, unchecked = character()))
  accepted <- replicate(12, take_steps(start, steps, 15, call, check))
  expect_gt(sum(accepted), 120)
})

test_that("whatever is done to a design, it is refused or right, and its folder agrees", {
  local_workspace()
  withr::local_seed(2)
  model <- as_global(function(n, way, bandwidth = NA, extra = 0) {
    c(x = rnorm(1) + helper(1) + settings$get() + ways[[way]]() + extra, is_integer = is.integer(n))
  })
  with_column <- function(name, values) {
    function(state) {
      state$design[[name]] <- rep_len(pick(values), nrow(state$design))
      state
    }
  }
  with_rows <- function(state, design) {
    design <- design[!duplicated(design[c("n", "way")]), , drop = FALSE]
    replace(state, "design", list(design))
  }
  steps <- c(code_steps, list(
    grow = function(state) replace(state, "replications", state$replications + 1),
    edit_method = function(state) replace(state, "way_b", pick(1:2)),
    add_row = function(state) {
      row <- replace(state$design[1, ], c("n", "way"), list(pick(1:4), pick(c("a", "b"))))
      with_rows(state, rbind(row, state$design))
    },
    drop_row = function(state) with_rows(state, utils::tail(state$design, max(1, nrow(state$design) - 1))),
    retype = function(state) {
      state$design$n <- pick(list(as.integer, as.double))(state$design$n)
      state
    },
    set_extra = with_column("extra", list(0, c(0, 1))),
    set_bandwidth = with_column("bandwidth", list(NA, c(2, 10))),
    set_truth = with_column("truth", list(5, 0.5)),
    drop_column = function(state) {
      state$design[[pick(c("extra", "bandwidth", "truth"))]] <- NULL
      state
    },
    shard = function(state) replace(state, "shard", list(pick(list(NULL, c(1, 2), c(2, 2), c(2, 3))))),
    stop_early = function(state) {
      until <- pick(list(NULL, c(x = 0.09), c(x = 0.2)))
      replace(state, c("until", "replications"), list(until, pick(if (is.null(until)) c(3, 160) else c(110, 400))))
    }
  ))
  call <- function(state, folder) {
    suppressWarnings(rstream.study(
      state$design, model,
      replications = state$replications, seed = 1, shard = state$shard, run.until = state$until, checkpoint = folder
    ))
  }
  scenario_of <- function(rows) paste(rows$n, rows$way, rows$extra %||% 0, rows$bandwidth %||% NA, recycle0 = TRUE)
  run_of <- function(rows) paste(scenario_of(rows), rows$replication, recycle0 = TRUE)
  check <- function(state, result, partial) {
    shown <- partial$results
    expect_false(is.character(shown$bandwidth))
    for (name in names(result)) {
      expect_true(all(mapply(`%in%`, shown[[name]][match(run_of(result), run_of(shown))], result[[name]])), info = name)
    }
    if (!is.null(state$until)) {
      expect_setequal(run_of(shown)[scenario_of(shown) %in% scenario_of(result)], run_of(result))
    }
    # Runs that this call has not asked for must be right too.
    whole <- call(replace(state, c("replications", "shard", "until"), list(4, NULL, NULL)), NULL)
    at <- match(run_of(whole), run_of(shown))
    is_asked <- scenario_of(whole) %in% scenario_of(result) & !is.na(at)
    expect_identical(as.double(shown$x[at[is_asked]]), whole$x[is_asked])
  }
  design <- data.frame(n = 1:2, way = c("a", "b"))
  start <- c(code_state, list(design = design, replications = 2, shard = NULL, until = NULL, way_b = 1L))
  accepted <- replicate(12, take_steps(start, steps, 20, call, check))
  expect_gt(sum(accepted), 170)
})
