# The plan for a plain `X`, which has one scenario. Run `i` gets `X[[i]]`, and its id is `i`.
# `runs` are those to compute. See new_plan() for the rest.
element_plan <- function(X, runs, replay, is_open = FALSE) {
  inputs_digest <- function(size) rough_digest(X, size)
  new_plan(
    grid = new_grid(rows = 1L, numbers = runs),
    ids = runs,
    total = length(X),
    is_open = is_open,
    inputs = picker(X),
    distinct_inputs = X,
    work = function(runs) repeated_inputs(as.list(X[runs])),
    own_streams = picker(own_cells(X)),
    label = function(run) paste("Run", plain_number(run)),
    identify = function(run) list(run = run),
    replay = replay,
    outline = function(numbers) {
      new_outline(
        "list", "", numbers,
        size = if (is_open) 0 else length(X), is_open = is_open,
        names = names(X)[numbers], inputs_digest = inputs_digest(length(X))
      )
    },
    fingerprint = function(survey, numbers) element_fingerprint(survey, X, numbers),
    inputs_digest = inputs_digest,
    released = list(X = X)
  )
}

# For each of some `inputs` the index of the first that equals it, or NULL if they all differ.
repeated_inputs <- function(inputs) {
  if (anyDuplicated(inputs) > 0L) match(inputs, inputs) else NULL
}

# A digest of the first `size` elements of `X`. Of more than 10^5 it takes only so many, evenly spread. It only tells
# a reader which calls had one `X`: whether a run counts is decided by the key of its own element.
rough_digest <- function(X, size) {
  positions <- round(seq(0, size, length.out = min(size, 1e5) + 1))[-1L]
  value_digest(X[positions])
}

element_fingerprint <- function(survey, X, numbers) {
  # `X` may be `1:2e9`, which must not be copied.
  elements <- if (length(numbers) == length(X)) X else X[numbers]
  digester <- new_digester(survey, elements, example = utils::head(X, 1L))
  keys <- element_keys(digester, elements, digester$inputs_id)
  digested_fingerprint(digester, study_digests(digester), keys)
}
