# Decides which links of a survey count for a study. Most always do, but some depend on the rest of the study:
#
# * A variable in a formula or in with() counts unless the study's data has a column of that name.
# * A variable that is only a word in a string counts if the study looks things up by name.
# * A method counts if the study calls its generic, or has its class.
#
# A *view* holds the facts that decide this. They are gathered from the things that count, so a view is widened until it
# stays the same.

# A view that knows nothing yet. `stand_ins` are as from find_stand_ins().
empty_view <- function(stand_ins) {
  list(
    called = character(),
    words = character(),
    # This is NULL on the first pass, which collects the columns and so must pass over the variables in formulas.
    columns = NULL,
    # The ids of the methods that count, by name.
    methods = integer(),
    stand_ins = stand_ins,
    # The links from the thing `holder` to these `ids` are ignored, as that from `FUN` to a list of methods may be.
    skipped = list(holder = 0L, ids = integer())
  )
}

# Widens the view `start` by all that the things with the ids `roots` reach.
widened_view <- function(survey, roots, start) {
  view <- start
  repeat {
    things <- reach(survey, c(roots, added_methods(view, start)), view)$things
    wider <- view
    wider$called <- union(view$called, gathered(things, "called"))
    wider$words <- union(view$words, gathered(things, "words"))
    # The columns of `start` are kept, since a column `k` in one element of `X` must not hide the variable `k`.
    wider$columns <- start$columns %||% union(as.character(view$columns), gathered(things, "columns"))
    is_reached <- function(method) may_be_reached(method, wider$called, wider$words)
    methods <- Filter(is_reached, survey$methods)
    wider$methods <- vapply(methods, `[[`, 0L, "id")
    if (identical(wider, view)) {
      return(view)
    }
    view <- wider
  }
}

# The ids of the methods that count in a view, but not in the narrower one from which it was made.
added_methods <- function(view, narrower) {
  view$methods[!view$methods %in% narrower$methods]
}

# The links of a thing that count in a view.
counted_links <- function(thing, view) {
  links <- thing$links
  counts <- links$how %in% c("read", "is", "inside")
  if (!is.null(view$columns) && !all(counts)) {
    is_column <- links$name %in% view$columns
    counts <- counts | (links$how == "masked" & !is_column)
    if (any(getting_calls %in% view$called)) {
      counts <- counts | links$how == "named"
    } else if (any(by_name_calls %in% view$called)) {
      # A string that becomes code is most often a formula, in which a column comes first.
      counts <- counts | (links$how == "named" & !is_column)
    }
  }
  if (thing$id == view$skipped$holder) counts <- counts & !links$id %in% view$skipped$ids
  if (all(counts)) links else pick_rows(links, counts)
}

# All that the `roots` reach in a view, nearest first: their `ids`; the `things`, or their stand-ins where they have
# any; and the `links` of each that count.
reach <- function(survey, roots, view) {
  ids <- unname(roots)
  things <- list()
  links <- list()
  seen <- utils::hashtab()
  for (id in ids) utils::sethash(seen, id, TRUE)
  while (length(things) < length(ids)) {
    index <- length(things) + 1L
    thing <- survey$things[[ids[index]]]
    stand_in <- view$stand_ins$stand_in[view$stand_ins$variable == thing$id]
    if (length(stand_in) > 0L) {
      # An object may lead back to itself through `self`, which would bring back the fields that the stand-in omits.
      if (is.environment(thing$value)) utils::sethash(seen, thing$links$id[1L], TRUE)
      thing <- survey$things[[stand_in]]
    }
    things[[index]] <- thing
    links[[index]] <- counted_links(thing, view)
    for (id in links[[index]]$id) {
      if (is.null(utils::gethash(seen, id))) {
        ids[length(ids) + 1L] <- id
        utils::sethash(seen, id, TRUE)
      }
    }
  }
  list(ids = ids, things = things, links = links)
}
