#' The seeds that other frameworks give their tasks
#'
#' Gives the `.Random.seed` with which a parallel framework starts tasks 1 to `n`. Use it to replay a task that ran
#' under such a framework, to repeat all its tasks as the `seed` of [rstream.lapply()], or to supply a framework that
#' takes a list of seeds.
#'
#' | `layout` | As in | Task `i` starts at |
#' |---|---|---|
#' | `"parallel"` | [rstream.lapply()]; worker `i` after `clusterSetRNGStream(cl, seed)` | Stream `i` of L |
#' | `"mirai"` | Task `i` after `daemons(n, seed = seed)` | Stream `i` of L |
#' | `"future"` | `future_lapply(future.seed = seed)` | The second substream of stream `i` of L |
#' | `"doRNG"` | `foreach(.options.RNG = seed) %dorng%` | Stream `i` of M |
#' | `"BiocParallel"` | `RNGseed = seed` | Substream `i` of M |
#'
#' L is the state after `set.seed(seed, kind = "L'Ecuyer-CMRG")`. M is the state after `set.seed(seed)` under
#' Mersenne-Twister and then `RNGkind("L'Ecuyer-CMRG")`, so the last two layouts are those of a session on R's default
#' generator. If `seed` is a complete state and not a single number, both L and M are that state.
#'
#' @param n The number of tasks.
#' @param seed A seed as for [rstream.create()], or an MRG32k3a stream that [rstream.seed()] accepts.
#' @param layout The framework.
#' @return A list of `n` integer vectors.
#' @examples
#' seeds <- rstream.seeds(2, seed = 123, layout = "future")
#' rstream.with(as.rstream(seeds[[2]]), runif(1))
#' @export
rstream.seeds <- function(n, seed, layout = "parallel") {
  check_choice(layout, "layout", c("parallel", "mirai", "future", "doRNG", "BiocParallel"))
  if (is_stream(seed)) seed <- rstream.seed(seed)
  first <- rs_random_seed(seed, "seed")
  if (layout == "future") first <- rs_task_seeds(first, 2, TRUE)[[2L]]
  if (layout %in% c("doRNG", "BiocParallel") && length(seed) == 1L) {
    first <- isolated({
      put_seed(any_seed())
      set.seed(seed, "Mersenne-Twister")
      RNGkind("L'Ecuyer-CMRG")
      get_seed()
    })
  }
  rs_task_seeds(first, n, layout == "BiocParallel")
}
