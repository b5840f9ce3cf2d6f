# Reads a survey for a checkpoint: a digest of each part of the study, which changes if anything that the part depends
# on does.
#
# A digest covers a *graph*: the things that the part reaches, each with a digest of its own content, and the links
# between them. A checkpoint stores the graphs too. So a later walk, which may find more links, can still compare what
# both have found. See checkpoint-graphs.R.

# Begins to digest the study of a thorough survey. `inputs` are what its runs are given, as a list or a vector. The
# columns and classes of the `example`, which is the first element of `X`, count for the whole study. Those of the other
# inputs do not, so that `X` can grow without changing a digest that all runs share.
new_digester <- function(survey, inputs, example = NULL) {
  example_id <- add_to_survey(survey, list(example), "X")
  # Each string becomes a vector of its own, since note_strings() does not split those of a long vector into words.
  if (is.character(inputs)) inputs <- as.list(unique(inputs))
  if (!is.list(inputs)) inputs <- list()
  inputs_id <- add_to_survey(survey, list(inputs), "X")
  stand_ins <- find_stand_ins(survey)
  list2env(parent = emptyenv(), list(
    survey = survey,
    view = widened_view(survey, c(survey$roots, example_id), empty_view(stand_ins)),
    inputs_id = inputs_id,
    # The graphs of the digests so far, by digest. Plain data needs none.
    graphs = new.env(parent = emptyenv()),
    # The names of the variables that the digests so far have covered. The environment serves as a set.
    variables = new.env(parent = emptyenv())
  ))
}

# Returns named digests: of the code of `FUN` itself, as `study`; of each `argument`; of each `variable` that `FUN`
# reads; of each `method` or class that the study may reach; and of each `package` that was loaded from its sources.
study_digests <- function(digester) {
  survey <- digester$survey
  view <- digester$view
  digests_of <- function(ids) vapply(ids, reach_digest, "", digester = digester, view = view)

  fun <- study_function(survey)
  links <- counted_links(fun, view)
  note_variables(digester, links)
  links <- pick_rows(links, leads_to_variable(links) & !duplicated(links$id))
  # Two variables may have one name, as `k` and `.GlobalEnv$k` do.
  variables <- stats::setNames(links$id, make.unique(links$name))
  # Each of those has a digest of its own, so that a message can name it.
  without_variables <- view
  without_variables$skipped <- list(holder = fun$id, ids = fun$links$id[leads_to_variable(fun$links)])

  arguments <- survey$roots[-1L]
  is_looked_up <- arguments %in% view$skipped$ids
  argument_digests <- stats::setNames(character(length(arguments)), names(arguments))
  argument_digests[!is_looked_up] <- digests_of(arguments[!is_looked_up])
  if (any(is_looked_up)) {
    # For `fits[[method]]` each scenario records its own element, and the study only that the argument exists.
    argument_digests[is_looked_up] <- graph_digest(digester, single_graph("", omitted = "elements"))
  }
  digests <- list(
    study = c(FUN = reach_digest(fun$id, digester, without_variables)),
    argument = argument_digests,
    variable = digests_of(sort_by_name(variables)),
    method = digests_of(view$methods)
  )
  # Most studies have no such package, and then no such element.
  digests$package <- unlist(lapply(source_states(survey), state_digest))
  digests
}

# The thing that is the code of `FUN`.
study_function <- function(survey) {
  given <- survey$things[[survey$roots[1L]]]
  survey$things[[given$links$id]]
}

# For each of `elements`, a *key* that tells it from any other: itself if it is a number or a flag, and else a digest of
# all that it reaches. `all_id` is the id of a thing that holds them all, if there is one.
element_keys <- function(digester, elements, all_id = NULL) {
  if (is.numeric(elements) || is.logical(elements)) {
    return(unname(elements))
  }
  survey <- digester$survey
  all_id <- all_id %||% add_to_survey(survey, list(as.list(elements)), "X")
  all <- survey$things[[all_id]]
  more_methods <- added_methods(widened_view(survey, all_id, digester$view), digester$view)
  if (length(all$links$id) == 0L && length(more_methods) == 0L) {
    # Plain data reaches nothing, and has the same keys by this quicker way.
    check_depth(list(all))
    return(vapply(elements, value_digest, "", USE.NAMES = FALSE))
  }
  key_of <- function(id) {
    # Each element has a view of its own, so that its key does not depend on the other elements.
    view <- widened_view(survey, id, digester$view)
    reach_digest(id, digester, view, methods = added_methods(view, digester$view))
  }
  ids <- add_to_survey(survey, as.list(elements), "X")
  vapply(ids, key_of, "", USE.NAMES = FALSE)
}

# The digest of all that the thing `id` reaches in a view, together with some more `methods`.
reach_digest <- function(id, digester, view, methods = integer()) {
  roots <- c(id, methods)
  reached <- reach(digester$survey, roots, view)
  check_depth(reached$things)
  links <- join_columns(reached$links)
  note_variables(digester, links)

  holders <- rep(seq_along(reached$links), vapply(reached$links, function(links) length(links$id), 0L))
  targets <- match(links$id, reached$ids)
  # reach() has not followed a link back to an object that has a stand-in.
  is_kept <- !is.na(targets)
  graph <- list(
    own = vapply(reached$things, own_digest, "", survey = digester$survey),
    omitted = vapply(reached$things, `[[`, "", "omitted"),
    from = c(rep(0L, length(roots)), holders[is_kept]),
    label = c("", names(methods), links$label[is_kept]),
    to = c(seq_along(roots), targets[is_kept])
  )
  graph_digest(digester, graph)
}

# A graph has for each thing its `own` digest, and a text that tells what is `omitted` from that. Each link goes `from`
# one thing `to` another, and has a `label`. The links from 0 lead to where the graph starts. This one has one thing.
single_graph <- function(own, omitted = "") {
  list(own = own, omitted = omitted, from = 0L, label = "", to = 1L)
}

# Returns the digest of a graph, and keeps the graph. One that has only a thing's own digest need not be kept.
graph_digest <- function(digester, graph) {
  if (identical(graph, single_graph(graph$own[1L]))) {
    return(graph$own)
  }
  digest <- value_digest(graph)
  assign(digest, graph, envir = digester$graphs)
  digest
}

# Notes the variables that these `links` lead to, if they are compared as a whole.
note_variables <- function(digester, links) {
  is_whole_variable <- leads_to_variable(links) & !links$id %in% digester$view$stand_ins$variable
  for (name in links$name[is_whole_variable]) assign(name, TRUE, envir = digester$variables)
}

# The digest of a thing's content. A function inside that counts only as "the first" or "the second", since it has a
# digest of its own.
own_digest <- function(survey, thing) {
  digest <- function() rs_digest_value(thing$content, thing$references, thing$numbers)
  if (thing$kind == "code") digest() else remembered(survey$digests, thing$content, digest())
}

# The digest of plain data.
value_digest <- function(x) {
  rs_digest_value(x, NULL, integer())
}
