# Samplers for a quantile function of the user's. `docs/formats.md` describes their plan, which users may have saved.

# Users save this function, so what it calls is a stored format.
quantile_sampler <- function(plan) {
  force(plan)
  function(n = 1) draw_quantiles(plan, n)
}

# `given` names the limits that the user passed.
check_quantile_function <- function(fun, given) {
  own <- names(formals(args(fun)))
  clash <- intersect(given, own)
  if (length(clash) > 0L) {
    abort(
      "`", clash[1L], "` truncates the distribution, but the quantile function has an argument of that name too. ",
      "To set that one, wrap the function: `function(p) quantile_function(p, ", clash[1L], " = value)`. ",
      "The wrapper can then be truncated."
    )
  }
  if (isTRUE(own[1L] %in% c("n", "nn", "x", "q"))) {
    name <- sibling_of_quantile(unaccelerated(fun))
    if (!is.null(name)) {
      abort("`distribution` must be a quantile function, such as `q", substring(name, 2L), "`, not `", name, "`.")
    }
  }
  if (inherits(fun, "ecdf")) abort("`distribution` must be a quantile function, not a distribution function.")
}

# The name of a function like rnorm(), pnorm() or dnorm(), which has a qnorm() beside it. NULL for any other.
sibling_of_quantile <- function(fun) {
  home <- environment(fun) %||% baseenv()
  all <- names(home)
  siblings <- intersect(outer(c("r", "p", "d"), substring(all[startsWith(all, "q")], 2L), paste0), all)
  # A variable of the caller's own frame may be an argument that is missing, or that must not be evaluated yet.
  if (identical(home, topenv(home))) Find(function(name) identical(home[[name]], fun), siblings)
}

# A function of `n`, or of the like, that draws from R's generator gives random values, not quantiles.
check_not_random <- function(plan) {
  if (!any(tolower(names(formals(args(plan$quantile)))[1L]) %in% c("n", "nn", "k", "m", "size", "count"))) {
    return()
  }
  draws <- isolated({
    put_seed(any_seed())
    tryCatch(suppressWarnings(call_quantile(plan, c(0.25, 0.75))), error = identity)
    !identical(get_seed(), any_seed())
  })
  if (draws) abort("`distribution` must be a quantile function, such as `qnorm`, not one that draws random values.")
}

quantile_plan <- function(stream, quantile, arguments, limits) {
  plan <- list(stream = stream, quantile = quantile, arguments = arguments, limits = NULL)
  check_not_random(plan)
  if (is.null(limits)) {
    return(plan)
  }
  sizes <- c(lengths(limits), length(suppressWarnings(call_quantile(plan, 0.5))))
  size <- if (all(sizes > 0L)) max(sizes) else 0L
  # At round probabilities, a continuous function might give whole numbers.
  probe <- lapply(c(0.1, 1:7 / 10 + pi^-3, 0.9), function(p) quantiles_of(plan, rep(p, size)))
  rises <- if (all(vapply(probe, is.numeric, NA))) Reduce(`&`, Map(`<=`, probe[-9L], probe[-1L])) else FALSE
  if (!isTRUE(all(rises))) {
    abort(
      element_label(which(!rises | is.na(rises))[1L], size),
      "`distribution` must give numbers that increase with the probability, to be truncated."
    )
  }
  if (all(unlist(probe) == trunc(unlist(probe)))) limits <- count_limits(limits)
  if (size == 1L) {
    plan$limits <- unlist(limits, use.names = FALSE)
    plan$span <- unlist(find_span(plan, limits, 1L), use.names = FALSE)
  } else {
    plan$each <- list(limits = limits, span = find_span(plan, limits, size))
    # An older release would ignore `each`, and must fail instead.
    plan$limits <- plan$span <- "each"
  }
  plan
}

element_label <- function(element, size) {
  if (size > 1L) paste0("Element ", element, ": ")
}

# As in the families of counts, a limit that only rounding keeps from a whole number is that number.
count_limits <- function(limits) {
  lower <- limits$lower
  upper <- limits$upper
  list(
    lower = ifelse(is.finite(lower) & lower - floor(lower) <= 1e-12 * abs(lower), floor(lower), lower),
    upper = pmax(upper, floor(upper + 1e-7))
  )
}

call_quantile <- function(plan, p) {
  call <- as.call(c(quote(distribution), quote(p), lapply(plan$arguments, enquote)))
  eval(call, list(distribution = plan$quantile, p = p), baseenv())
}

quantiles_of <- function(plan, p) {
  values <- call_quantile(plan, p)
  # R's quantile functions give a value for each element of a longer parameter.
  if (length(values) > length(p) && length(values) %in% lengths(plan$arguments)) values <- values[seq_along(p)]
  if (length(values) != length(p)) {
    abort("`distribution` must give a value for each probability, but gave ", length(values), " for ", length(p), ".")
  }
  values
}

# The probabilities of the limits, for each of `size` values.
find_span <- function(plan, limits, size) {
  to <- last_levels(plan, `<=`, rep_len(limits$upper, size), 1e-300)
  # Searching down to the least doubles would take many values twenty times as long, for digits that no draw uses.
  from <- last_levels(plan, `<`, rep_len(limits$lower, size), pmax(1e-300, if (size > 1L) to * 2^-70 else 0))
  empty <- match(TRUE, to - from <= pmax(1e-6 * from, 1e-290))
  if (!is.na(empty)) {
    abort(
      element_label(empty, size),
      "`distribution` has no probability from `lower` to `upper`, or too little to tell by its quantiles."
    )
  }
  list(from = from, to = to)
}

# The highest probabilities whose quantiles `compare` with `limits`, to within `slack` or their last digit. The function
# is never asked for 0 or 1.
last_levels <- function(plan, compare, limits, slack) {
  low <- as.double(limits == Inf)
  high <- rep(1, length(limits))
  while (any(open <- is.finite(limits) & high - low > pmax(high * 2^-52, slack))) {
    middle <- ifelse(open, (low + high) / 2, 0.5)
    values <- quantiles_of(plan, middle)
    if (!is.numeric(values) || anyNA(values)) {
      refuse(values, "distribution", "a function that gives numbers, to be truncated")
    }
    holds <- compare(values, limits)
    low[open & holds] <- middle[open & holds]
    high[open & !holds] <- middle[open & !holds]
  }
  low
}

draw_quantiles <- function(plan, n) {
  n <- if (is.vector(n) && length(n) != 1L) length(n) else check_length(n)
  stream <- plan$stream
  ours <- is_native(stream) || is_wrapped(stream)
  invert <- inverter(plan, n)
  u <- .Call(raw_peek, stream, n) %||% uniforms(if (ours) clone(stream) else stream, n)
  values <- invert(u)
  if (ours && !identical(rstream.sample(stream, n), u)) abort("`distribution` must not draw from the sampler's stream.")
  values
}

# A function that turns `n` uniforms into values. An empty interval is an error here, before anything is drawn.
inverter <- function(plan, n) {
  if (is.null(plan$limits)) {
    return(function(u) quantiles_of(plan, u))
  }
  limits <- plan$each$limits %||% list(lower = plan$limits[1L], upper = plan$limits[2L])
  span <- plan$each$span %||% as.list(plan$span)
  size <- length(span[[1L]])
  if (size == 0L && n > 0) abort("A parameter or a limit is empty, so there is nothing to draw from.")
  if (n > size && !span_recycles(plan, limits, span, n)) span <- find_span(plan, limits, n)
  # A function may get parameters from its environment, and so is given a probability for each.
  count <- if (size > 1L) max(n, size) else n
  function(u) {
    from <- rep_len(span[[1L]], count)
    values <- quantiles_of(plan, from + c(u, rep(0.5, count - n)) * (rep_len(span[[2L]], count) - from))
    if (count > n) values <- values[seq_len(n)]
    values[] <- pmin(pmax(values, rep_len(limits$lower, n)), rep_len(limits$upper, n))
    values
  }
}

# Whether `span` holds for `n` values when it is recycled. Only the function's values can tell: it may have parameters
# for each value anywhere, and ifelse() hides their length. So they must repeat on both sides of each limit.
span_recycles <- function(plan, limits, span, n) {
  ends <- Filter(function(p) any(p > 0 & p < 1), span)
  levels <- c(ends, lapply(ends, `*`, 1 + 2^-50), if (length(ends) < 2L) list((span[[1L]] + span[[2L]]) / 2))
  repeats <- function(p) {
    p <- ifelse(p > 0 & p < 1, p, 0.5)
    values <- suppressWarnings(as.vector(quantiles_of(plan, rep_len(p, n))))
    identical(values, rep_len(values[seq_along(p)], n))
  }
  all(length(span[[1L]]) %% lengths(limits) == 0L) && all(vapply(levels, repeats, NA))
}
