# Finds the parts of `FUN` in which a name may not mean its own variable. In `with(d, methods[[method]])`, `method` may
# be a column of `d`. A function is *plain* if it evaluates its arguments where its caller has them.

# Calls with which a function takes the code of its arguments, which it may then evaluate anywhere.
quoting_calls <- c("substitute", "match.call", "sys.call", "enquo", "enquos", "enexpr", "enexprs")

# R's own calls, besides the `masking_calls`, that quote their arguments or evaluate them elsewhere.
displacing_calls <- c("~", "quote", "bquote", "substitute", "expression", "alist")

# The names of R's own plain functions that `fun` calls.
plain_functions_of_r <- function(fun) {
  # Functions such as lm() and nls() evaluate some arguments among their `data`.
  takes_data <- function(name) "data" %in% formal_names(get0(name, fun$env, mode = "function"))
  of_stats <- Filter(Negate(takes_data), names(fun$packages)[fun$packages == "stats"])
  of_base <- names(fun$packages)[fun$packages == "base"]
  setdiff(c(of_stats, of_base), c(masking_calls, displacing_calls))
}

# The names of the user's own plain functions that `FUN` calls.
plain_own_functions <- function(survey, view) {
  is_plain <- function(id) {
    value <- survey$things[[id]]$value
    if (typeof(value) != "closure" || is_package_code(environment(value))) {
      return(FALSE)
    }
    reached <- reach(survey, id, view)$things
    called <- gathered(reached, "called")
    # A function with dots may hand them on to one that is not plain, and a package's code has not been read.
    uses_packages <- "::" %in% called || !all(gathered(reached, "packages") %in% c("base", "stats"))
    may_hand_on <- "..." %in% formal_names(value) && (uses_packages || any(masking_calls %in% called))
    !may_hand_on && !any(quoting_calls %in% called)
  }
  links <- study_function(survey)$links
  links <- pick_rows(links, links$label == paste("function", links$name))
  links$name[vapply(links$id, is_plain, NA)]
}

formal_names <- function(fun) {
  if (typeof(fun) == "closure") names(formals(fun)) else character()
}

# For each part of the code, whether a call around it may give its names another meaning. Only the calls of the plain
# functions `of_r` and `of_user` are known not to.
displaced_parts <- function(syntax, of_r, of_user) {
  heads <- vapply(syntax$parts, call_name, "")
  argument_counts <- lengths(syntax$inner) - 1L
  # data.table evaluates the later arguments of `[` among its columns, and local() may be given an environment.
  is_table_index <- heads == "[" & argument_counts > 2L
  has_extra_arguments <- is_table_index | (heads == "local" & argument_counts > 1L)
  # A generic such as t.test() takes no `data` itself, but its method for a formula does.
  has_formula <- seq_along(heads) %in% syntax$parents[heads == "~"]
  has_data <- vapply(syntax$parts, function(part) is.call(part) && "data" %in% names(part), NA)
  is_model_call <- function(index) {
    is_s3_generic(heads[index], globalenv()) && !is.primitive(get0(heads[index]))
  }
  model_calls <- Filter(is_model_call, which(heads %in% of_r & (has_formula | has_data)))

  is_plain <- heads %in% c(of_r, of_user, "") & !has_extra_arguments
  is_plain[model_calls] <- FALSE
  is_displaced <- logical(length(heads))
  for (index in seq_along(heads)[-1L]) {
    parent <- syntax$parents[index]
    is_displaced[index] <- !is_plain[parent] || is_displaced[parent]
  }
  is_displaced
}
