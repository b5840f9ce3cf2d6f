#' Use a stream in compiled code
#'
#' A package with `LinkingTo: rstreamrs`, or a file for `Rcpp::sourceCpp()`, can draw from a stream
#' that R passes in. The stream then continues in R where the compiled code left it.
#'
#' In C++, a `rstreamrs::Borrowed` has the methods of the class `RngStream`, and gives the stream
#' back when it goes out of scope:
#'
#' ```
#' // [[Rcpp::depends(rstreamrs)]]
#' #include <Rcpp.h>
#' #include <rstreamrs_r.h>
#'
#' // [[Rcpp::export]]
#' double largest(SEXP stream, int n) {
#'   rstreamrs::Borrowed s(stream);
#'   double best = 0;
#'   for (int i = 0; i < n; i++) best = std::max(best, s.RandU01());
#'   return best;
#' }
#' ```
#'
#' In C, call `rstreamrs_borrow()`, any functions of `rstreamrs.h`, and `rstreamrs_give_back()`. Borrow and give back on
#' R's thread. In between, any one thread may use the stream. Giving the stream back is an error if R code or a second
#' borrower has moved it meanwhile.
#'
#' [rstream.current()] shares its position with R's generator. So while that stream is borrowed, do not call
#' `unif_rand()` or R's other C functions that draw random numbers. If you have called one of them, call `PutRNGstate()`
#' before you borrow the stream.
#'
#' A stream of any kind can be borrowed, except an `rstream.runif`. Programs without R use the same functions from the C
#' library: see `vignette("seeds", "rstreamrs")`.
#'
#' @examples
#' dir(system.file("include", package = "rstreamrs"))
#' @name rstream.linking
NULL

# These two are called from Rust, and return a cell, or a message in place of an error.
cell_for_c <- function(stream) {
  or_message({
    if (!is_native(stream)) unsupported(stream, "rstreamrs_borrow")
    # What was done to the stream is known only when it is given back.
    use_stream(stream, identity, what = operation$look)
  })
}

cell_from_c <- function(stream, cell) {
  or_message({
    if (is_current(stream)) store_current(stream, cell) else renew_loan(cell)
    cell
  })
}

or_message <- function(expr) {
  tryCatch(expr, error = function(e) enc2utf8(conditionMessage(e)))
}
