# Tells whether two digests stand for the same thing.
#
# Equal digests do. But a digest also changes when the walk over code is mended, and finds a link that it used to miss.
# So unequal digests are judged by their graphs, as from code-digests.R: they agree if all that both graphs have is the
# same. An unchanged script is then never refused, whichever version saved its runs. In return, an edit that only adds
# or removes a link is not refused between two walks. The resume names it instead: see uncompared_names().

# Whether each of the digests `a`, of the fingerprint `ours`, agrees with that in `b`, of `theirs`. NA stands for a part
# that one side lacks. If one version made both fingerprints, that is a change. Else one may just have overlooked it.
digests_agree <- function(a, b, ours, theirs) {
  is_one_walk <- identical(ours$walk, theirs$walk)
  agree <- a == b
  agree[is.na(agree)] <- !is_one_walk

  unequal <- which(a != b)
  our_graphs <- match(a[unequal], names(ours$graphs))
  their_graphs <- match(b[unequal], names(theirs$graphs))
  known <- utils::hashtab()
  for (i in which(!is.na(our_graphs) | !is.na(their_graphs))) {
    pair <- c(a[unequal[i]], b[unequal[i]])
    graph_a <- ours$graphs[our_graphs[i]][[1L]] %||% single_graph(pair[1L])
    graph_b <- theirs$graphs[their_graphs[i]][[1L]] %||% single_graph(pair[2L])
    agree[unequal[i]] <- remembered(known, pair, graphs_agree(graph_a, graph_b, is_one_walk))
  }
  agree
}

# Follows the links that two graphs share, and tells whether they lead to equal things.
graphs_agree <- function(a, b, is_one_walk) {
  targets_a <- link_targets(a)
  targets_b <- link_targets(b)
  seen <- utils::hashtab()
  # A pair is a thing of `a` and its counterpart in `b`. The first is the start of both.
  pairs <- list(c(0L, 0L))
  done <- 0L
  while (done < length(pairs)) {
    done <- done + 1L
    links_a <- targets_a[[pairs[[done]][1L] + 1L]]
    links_b <- targets_b[[pairs[[done]][2L] + 1L]]
    if (is_one_walk && !setequal(names(links_a), names(links_b))) {
      return(FALSE)
    }
    labels <- intersect(names(links_a), names(links_b))
    things_a <- links_a[match(labels, names(links_a))]
    things_b <- links_b[match(labels, names(links_b))]
    # What runs assign is left out of a variable. If the two sides have left out different fields, it is passed over.
    is_comparable <- a$omitted[things_a] == b$omitted[things_b]
    if (any(is_comparable & a$own[things_a] != b$own[things_b])) {
      return(FALSE)
    }
    for (i in which(is_comparable)) {
      pair <- unname(c(things_a[i], things_b[i]))
      if (is.null(utils::gethash(seen, pair))) pairs[[length(pairs) + 1L]] <- pair
      utils::sethash(seen, pair, TRUE)
    }
  }
  TRUE
}

# For the start of a graph, and then for each of its things, the things that it links to, by label.
link_targets <- function(graph) {
  split(stats::setNames(graph$to, graph$label), factor(graph$from, 0:length(graph$own)))
}
