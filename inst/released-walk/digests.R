# Reads a survey for a checkpoint: a digest of each part of the study, which changes if anything that the part
# depends on does. These digests belong to checkpoint format 3, so what they cover must not change.

# Returns named digests of `FUN`'s own code, as `study`; of each `argument`; of each `variable` that `FUN` reads; and
# of each `method` or class that the study may reach.
study_digests <- function(survey, view) {
  digests <- function(ids) vapply(ids, reach_digest, "", survey = survey, view = view)
  fun <- study_function(survey)
  links <- counted_links(fun, view)
  is_variable <- vapply(survey$things[links], function(thing) thing$kind == "variable", NA)
  variables <- links[is_variable & !duplicated(links)]
  note_compared(survey, variables, view)
  list(
    study = c(FUN = value_digest(list(own_digest(survey, fun), unname(digests(links[!is_variable]))))),
    argument = digests(survey$roots[-1L]),
    variable = digests(sort_by_name(stats::setNames(variables, make.unique(as.character(names(variables)))))),
    method = digests(view$methods)
  )
}

# The thing that is `FUN`.
study_function <- function(survey) {
  survey$things[[survey$things[[survey$roots[1L]]]$links]]
}

# For each of `elements`, what tells it from any other: itself if it is a number or a flag, and else a digest of all
# that it reaches. That does not depend on the other elements.
element_keys <- function(elements, survey, view) {
  if (is.numeric(elements) || is.logical(elements)) {
    return(unname(elements))
  }
  own_roots <- function(id, view_of_element) c(id, setdiff(view_of_element$methods, view$methods))
  # A long vector of strings is taken for data, but here each string is an element.
  all <- add_to_survey(survey, list(if (is.character(elements)) as.list(unique(elements)) else elements), "X")
  # Plain data reaches nothing, and then has the same keys by a quicker way.
  if (length(own_roots(all, new_view(survey, all, view))) == 1L && length(survey$things[[all]]$links) == 0L) {
    check_depth(survey$things[all])
    return(vapply(elements, value_digest, "", USE.NAMES = FALSE))
  }
  vapply(add_to_survey(survey, as.list(elements), "X"), USE.NAMES = FALSE, FUN.VALUE = "", function(id) {
    own <- new_view(survey, id, view)
    reach_digest(own_roots(id, own), survey, own)
  })
}

# A view says which links of a survey count for a study. That depends on what the study calls and on the columns of its
# data, which depend in turn on the links that count.
empty_view <- function() {
  list(
    # These are gathered from the things that count. `columns` is NULL until a first round has found them.
    called = NULL, words = NULL, fields = NULL, columns = NULL, assigned = list(),
    # The ids of the methods that may be reached.
    methods = integer(),
    # The ids of things that runs assign to, and of the stand-ins that lack what is assigned.
    changed = integer(), stand_ins = integer()
  )
}

# Widens the view `start` by what `roots` reach, until it is stable.
new_view <- function(survey, roots, start = empty_view()) {
  view <- start
  repeat {
    things <- reach(survey, c(roots, setdiff(view$methods, start$methods)), view)$things
    wider <- view
    for (fact in c("called", "words", "fields", "columns")) {
      wider[[fact]] <- as.character(union(view[[fact]], gathered(things, fact)))
    }
    # The columns that one element of `X` has are no reason to overlook a variable.
    if (!is.null(start$columns)) wider$columns <- start$columns
    running <- Filter(function(thing) is.na(survey$constructors[thing$id]), things)
    assigned <- union(view$assigned, gathered(running, "assigned"))
    # What was learnt from values that runs assign would differ from one call to the next, so it is forgotten.
    if (length(assigned) > length(view$assigned)) wider <- replace(start, "assigned", list(assigned))
    reached <- Filter(function(method) may_be_reached(method, wider$called, wider$words), survey$methods)
    wider$methods <- vapply(reached, `[[`, 0L, "id")
    deciding <- c("assigned", "fields")
    if (!identical(wider[deciding], view[deciding])) wider <- with_stand_ins(survey, wider)
    if (identical(wider, view)) {
      return(view)
    }
    view <- wider
  }
}

# Gives a view, for each variable that runs assign to, a stand-in that has only the fields which they leave alone.
with_stand_ins <- function(survey, view) {
  paths <- lapply(view$assigned, `[[`, "path")
  ids <- vapply(view$assigned, `[[`, 0L, "id")
  view$changed <- unique(ids)
  view$stand_ins <- vapply(view$changed, FUN.VALUE = 0L, function(id) {
    thing <- survey$things[[id]]
    x <- thing$value
    kept <- if (!is.environment(x) || !is_known_by_name(x)) without_assigned(x, paths[ids == id], view$fields)
    # A variable that is replaced as a whole may change its class too.
    class <- if (all(lengths(paths[ids == id]) > 0L)) c(oldClass(x))
    id <- add_to_survey(survey, list(list(kept, class)), thing$name)
    stand_in <- survey$things[[id]]
    stand_in$words <- c(stand_in$words, oldClass(x))
    stand_in$id
  })
  view
}

# The links of a thing that count in a view.
counted_links <- function(thing, view) {
  links <- thing$links
  if (any(thing$how != "read")) links <- links[counts_for_study(names(links), thing$how, view$called, view$columns)]
  links
}

# The ids of the things that `roots` reach in a view, in the order in which they are `found`. `things` are those
# things or their stand-ins, and `links` has the links of each.
reach <- function(survey, roots, view) {
  found <- unname(roots)
  things <- links <- list()
  seen <- utils::hashtab()
  for (id in found) utils::sethash(seen, id, TRUE)
  while ((place <- length(things) + 1L) <= length(found)) {
    thing <- survey$things[[found[place]]]
    if (thing$id %in% view$changed) {
      # An environment that its stand-in leads back to, as through `self`, is not read again.
      if (is.environment(thing$value)) utils::sethash(seen, thing$links[[1L]], TRUE)
      thing <- survey$things[[view$stand_ins[view$changed == thing$id]]]
    }
    things[[place]] <- thing
    links[[place]] <- counted_links(things[[place]], view)
    for (id in links[[place]]) {
      if (is.null(utils::gethash(seen, id))) found[length(found) + 1L] <- id
      utils::sethash(seen, id, TRUE)
    }
  }
  list(found = found, things = things, links = links)
}

# A digest of all that `roots` reach: each thing's own content, and which of the others it links to.
reach_digest <- function(roots, survey, view) {
  reached <- reach(survey, roots, view)
  check_depth(reached$things)
  note_compared(survey, unlist(reached$links), view)
  own <- vapply(reached$things, own_digest, "", survey = survey)
  if (length(own) == 1L && lengths(reached$links) == 0L) {
    return(own)
  }
  links <- unlist(reached$links)
  value_digest(list(own, lengths(reached$links), names(links), match(links, reached$found)))
}

# Notes the names of the variables with these `ids` that the digests cover as a whole. This changes no digest.
note_compared <- function(survey, ids, view) {
  survey$compared <- union(survey$compared, names(ids)[!ids %in% view$changed])
}

own_digest <- function(survey, thing) {
  digest <- function() rs_digest_value(thing$content, thing$references, thing$numbers)
  if (thing$kind == "code") digest() else remembered(survey$digests, thing$content, digest())
}

# The digest of plain data.
value_digest <- function(x) {
  rs_digest_value(x, NULL, integer())
}
