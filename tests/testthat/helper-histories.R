# What the folders in fixtures/stored/checkpoint-*-histories.rds were made from. Each script defines `study()`, and
# makes some calls that save to `folder`. A run's result shows, by `mark()`, whether it was saved or is computed now.

history_prelude <- "
  mark <- function() nchar(Sys.getenv('STORED_MARK'))
  each <- function(X, FUN, ...) rstream.lapply(X, FUN, ..., seed = 1, checkpoint = folder)
  rows <- function(design, FUN, ..., replications = 2) {
    rstream.study(design, FUN, ..., replications = replications, seed = 1, checkpoint = folder)
  }
  draw <- function(x, ...) c(u = runif(1), mark = mark())
"

# `study` is what a later session repeats, and `calls` is what came before. Without `calls`, that is `study()`.
histories <- list(
  strings = list(study = "h <- function() 1; study <- function() each(c(a = 'h', b = 'none'), draw)"),
  closures = list(study = "k <- 1; study <- function() each(lapply(1:2, function(j) function() j + k), draw)"),
  formulas = list(study = "k <- 1; study <- function() each(list(y ~ k, quote(k + 1), cars[1:2, ]), draw)"),
  missing = list(study = "study <- function() each(c(NA, NaN, 1), draw)"),
  arguments = list(study = "k <- 1; study <- function() each(1:2, draw, f = function() k, 3, y ~ k)"),
  scattered = list(study = "study <- function() each(1:2, draw, streams = 2, run.layout = 'scattered')"),
  drawn_seed = list(study = "study <- function() rstream.lapply(1:2, draw, checkpoint = folder)"),
  expression = list(study = "k <- 1; study <- function() rstream.replicate(2, draw(k), seed = 1, checkpoint = folder)"),
  until = list(
    study = "study <- function() {
               rstream.until(draw, seed = 1, precision = 9, relative = FALSE, min.runs = 3, run.checkpoint = folder)
             }"
  ),
  jobs = list(
    study = "study <- function(...) each(letters[1:4], draw, ...)", calls = "study(runs = 4:3); study(runs = 1:2)"
  ),
  grown = list(study = "study <- function(n = 4) each(1:n, draw)", calls = "study(2); study()"),
  other_x = list(
    study = "study <- function(X = 11:13, ...) each(X, draw, ...)",
    calls = "study(1:4); study(unchecked = 'X', runs = 1); study()"
  ),
  mended = list(
    study = "k <- 2; model <- function(x) draw(k); study <- function(n = 4, ...) each(1:n, model, ...)",
    calls = "k <- 1; study(2); k <- 2; study(unchecked = 'k')"
  ),
  counter = list(study = "n <- 0; study <- function() each(1:2, function(x) draw(n <<- n + 1))"),
  types = list(
    study = "design <- data.frame(n = 1:2, x = 1 / 3, flag = NA, day = as.Date('2026-01-01'), way = factor('a'))
             study <- function() rows(design, function(n, x, flag, day, way) draw(c(n, x, flag, day)))"
  ),
  lists = list(
    study = "k <- 1; design <- data.frame(f = I(list(a = function() k, b = sum)), g = I(list(y ~ k, 1:2)))
             study <- function() rows(design, function(f, g) draw(f))"
  ),
  named_functions = list(
    study = "one <- function() 1; study <- function() rows(data.frame(f = c('one', 'sum')), function(f) draw(f))"
  ),
  added_method = list(
    study = "ways <- list(a = function() 1, b = function() 2); model <- function(way) draw(ways[[way]]())
             study <- function(...) rows(data.frame(way = names(ways)), model, common = 'way', ...)",
    calls = "all <- ways; ways <- list(a = function() 0); study(); ways <- all; study()"
  ),
  accepted_method = list(
    study = "ways <- list(a = function() 1); model <- function(way) draw(ways[[way]]())
             study <- function(...) rows(data.frame(way = 'a'), model, ...)",
    calls = "ways$a <- function() 0; study(replications = 1); ways$a <- function() 1; study(unchecked = 'ways')"
  ),
  argument_methods = list(
    study = "model <- function(way, fits) draw(fits[[way]](1))
             study <- function() rows(data.frame(way = c('a', 'b')), model, fits = list(a = sum, b = function(x) x))"
  ),
  masked_method = list(
    study = "ways <- list(a = 1, b = 2); under <- function(data, e) eval(substitute(e), data, parent.frame())
             model <- function(way) draw(under(list(way = 'b'), ways[[way]]))
             study <- function() rows(data.frame(way = names(ways)), model)"
  ),
  added_column = list(
    study = "model <- function(n, sd = 1) draw(n * sd)
             study <- function(...) rows(data.frame(n = 1, sd = 1:2, note = 'x'), model, ...)",
    calls = "rows(data.frame(n = 1), function(n) draw(n)); study(unchecked = 'FUN')"
  ),
  dropped_column = list(
    study = "study <- function(...) rows(data.frame(n = 1, ...), function(n, k = 1) draw(n * k))",
    calls = "study(k = c(1, 2))"
  ),
  stopped = list(
    study = "study <- function() each(1:3, function(x) if (x == 2 && nzchar(Sys.getenv('BROKEN'))) stop() else draw())",
    calls = "Sys.setenv(BROKEN = 'yes'); try(study(), silent = TRUE); Sys.unsetenv('BROKEN')"
  ),
  retyped = list(
    study = "study <- function(n = c(1, 2, 10)) rows(data.frame(n), function(n) draw(n))", calls = "study(1:2)"
  ),
  shards = list(
    study = "study <- function(...) rows(data.frame(x = 1:4), draw, ...)",
    calls = "for (k in 1:3) study(shard = c(k, 3))"
  ),
  precise = list(
    study = "study <- function(...) rows(data.frame(x = 1:2), draw, replications = 500, run.until = c(u = 0.026), ...)",
    calls = "for (k in 1:2) study(shard = c(k, 2))"
  )
)

# Copies stored `files`, which are raw vectors under their names, to a folder that lasts as long as the calling test.
local_stored_folder <- function(files, env = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = env)
  Map(writeBin, files, file.path(folder, names(files)))
  folder
}

# A checkpoint warns of runs that were saved on another kind of machine, and the fixtures are from x86-64 Linux.
on_any_machine <- function(expr) {
  withCallingHandlers(expr, rstream_warning = function(condition) {
    if (grepl("whose arithmetic differs", conditionMessage(condition))) invokeRestart("muffleWarning")
  })
}
