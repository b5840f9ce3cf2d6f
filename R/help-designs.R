#' Stopping when precise, growing a design, and reading one from a file
#'
#' In [rstream.study()], a run's random numbers depend on the seed, on the names and values of its scenario's columns,
#' and on the number of its replication. They do not depend on the row's place in the design. So you can add or reorder
#' rows, reorder columns and ask for more replications, and no earlier result changes. With a
#' [checkpoint][rstream.checkpoints], only the new runs are computed, and any that failed before are tried again.
#'
#' @section Stopping when precise:
#' With `run.until = c(covers = 0.005)`, a scenario stops as soon as the Monte Carlo standard error of its result
#' `covers` is at most 0.005, but not before the 100th replication. `replications` is then the most that a scenario
#' gets, and a warning names the rows that have missed their target by then. Scenarios that share their random numbers
#' stop together. If `FUN` returns several rows, each must be precise. The target is a standard error in the result's
#' own units, unlike the `precision` of [rstream.until()], which is half an interval and by default relative.
#'
#' A small standard error alone stops no scenario, since it is smallest while a rare event has not yet happened. The
#' rule is that of [rstream.until()], whose page says what more it asks, and how often the intervals then cover. Return
#' an event as a logical, in a list if there are numbers beside it: `c(hit = FALSE, x = 2)` makes it the number 0, and a
#' number that has only been 0 is never precise.
#'
#' To aim at the paired differences, give `run.until = list(differences = c(cost = 10))`. That may take far fewer runs
#' than precise means would. The list may have `means` too. The differences are those of
#' [`summary()`][summary.rstream_study], from the first of the rows that differ only in `common` columns, so put your
#' reference first in the design. One that is nearly always 0 must have been something else about five times. If no
#' column is common, the rows of a run are compared with its first row. One label, such as the method, must then tell
#' them apart, and `summary()` shows their differences if you name that row in `versus`.
#'
#' The runs that you get are the first ones of the same study without `run.until`, on any backend and after any resume.
#' Some later runs may be computed and dropped. With `run.until`, each `shard` of an array job takes whole scenarios.
#'
#' Choose a target well below the probability that you estimate, since few events make the reported standard error too
#' small. This is how often the truth was covered in 1,000 studies with a target of 0.01:
#'
#' | True probability | 0.01 | 0.05 | 0.2 | 0.5 |
#' |---|---|---|---|---|
#' | The estimate, plus or minus 1.96 times the target | 100% | 93% | 94% | 95% |
#' | The same with the standard error that `summary()` reports | 75% | 90% | 94% | 95% |
#'
#' @section Which columns choose the stream:
#' A run's stream is the [child][rstream.child] of the seed for its row's values and its replication.
#' Pairs and Sobol' points are [made from such streams][rstream.sampling]. Three things have no say in the stream:
#'
#' * Columns that `FUN` does not take. A function with the argument `...` takes them all.
#' * Columns that are named in `common`. Scenarios that differ only in those get the same random numbers.
#' * A column in which the row has the default value of `FUN`'s argument, if that default is a constant. Such a row gets
#'   the stream that it would get without the column. If you change the default, the rows with the old or the new
#'   default get other streams. A checkpoint therefore refuses a changed default.
#'
#' Some methods have a parameter that the others lack. Say that the rows for `method = "kernel"` have a `bandwidth` of 1
#' or 2, and the row for `"linear"` has `NA`. These rows differ in two columns, so give
#' `common = c("method", "bandwidth")`. With `"method"` alone, you are warned that a row "shares its random numbers with
#' no other".
#'
#' Numbers count to 14 digits, so `0.1 * 3` and `0.3` are one scenario, in which `FUN` gets `0.3`. Some values from
#' `seq()` are further than that from the number that they look like. They have another stream, and you are warned of
#' it.
#'
#' A whole number has the same stream as an integer and as a double. But `FUN` may treat the two differently, as `n * n`
#' does where it overflows. So a checkpoint computes the rows again if a column changes its type, as it does when you
#' add `2.5` to `1:2`. If the type does not matter, give `unchecked = "design$n"` once, with the name of your column.
#'
#' @section Adding a method:
#' Keep the methods in a named list, and let `FUN` choose one by a column, as in `methods[[method]]`. A checkpoint then
#' keeps its runs when the list gets a new element. If you edit one element, only that method's scenarios are computed
#' again.
#'
#' For this, `methods[[method]]` must be the only use of the list in `FUN` and in the functions that it calls, and
#' `method` must be sure to mean the column there. It is not inside `with()`, `lm()` or a function from a package, so
#' take the method out first, as in `fit <- methods[[method]]`. Nor is it if `FUN` calls `get()`, `eval()` or `rm()`, or
#' if a helper assigns in `parent.frame()`. Otherwise the checkpoint compares the list as a whole, and refuses any
#' change. Using `names(methods)` to make the design is fine.
#'
#' @section Adding a column:
#' Give the new argument of `FUN` a default, which is the value that the earlier runs had in effect. Rows with that
#' value then keep their streams and their results. If you had to edit `FUN` to add the argument, give
#' `unchecked = "FUN"` once. That assures the checkpoint that `FUN` does the same as before at the default.
#'
#' @section What a column can hold:
#' A column may hold strings, a factor, numbers, logicals or dates, and may have `NA`. `FUN` gets a factor as a string,
#' since a factor's codes would change as the design grows. No column can be called `replication`, `error` or
#' `warnings`, because the results have columns of those names.
#'
#' A column may also be a list, for example of vectors, matrices or formulas. If the list has names, they stand for its
#' elements in the choice of streams and in the results. A list of functions must have names.
#'
#' @section A design from a spreadsheet:
#' Save the sheet as "CSV UTF-8". These lines read it in any locale, if its headings have no accents. Use `read.csv2()`
#' if the file has semicolons and decimal commas.
#'
#' ```
#' lines <- readLines("design.csv", encoding = "UTF-8")
#' lines <- sub(intToUtf8(0xFEFF), "", lines) # Excel starts the file with this mark
#' design <- read.csv(text = lines, strip.white = TRUE, na.strings = c("", "NA"))
#' design <- design[rowSums(!is.na(design)) > 0, , drop = FALSE] # drops blank rows
#' ```
#'
#' Then look at `str(design)`. The columns must have the names of `FUN`'s arguments, and a column of numbers must not
#' have been read as text. Further columns, such as notes, are only copied to the results, unless `FUN` has the argument
#' `...`.
#'
#' @seealso `vignette("methods")` works through a whole study.
#' @examples
#' methods <- list(mean = mean, median = median)
#' model <- function(n, method) {
#'   x <- rt(n, df = 3)
#'   c(mse = methods[[method]](x)^2)
#' }
#' folder <- tempfile()
#' study <- function() {
#'   design <- expand.grid(n = c(10, 40), method = names(methods))
#'   rstream.study(
#'     design, model,
#'     replications = 100, seed = 1, common = "method", checkpoint = folder
#'   )
#' }
#' results <- study()
#'
#' # Only the 200 runs of the new method are computed.
#' methods$trimmed <- function(x) mean(x, trim = 0.2)
#' summary(study())
#' unlink(folder, recursive = TRUE)
#' @name rstream.designs
NULL
