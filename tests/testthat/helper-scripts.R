# Runs lines of a script in the workspace, and clears that again when the test ends.
script <- function(code) eval(parse(text = code, keep.source = FALSE), globalenv())

local_workspace <- function(env = parent.frame()) {
  before <- names(globalenv())
  withr::defer(envir = env, {
    made <- mget(setdiff(names(globalenv()), c(before, ".Random.seed")), globalenv())
    suppressWarnings(cacheMetaData(list2env(made, parent = globalenv()), attach = FALSE))
    rm(list = names(made), envir = globalenv())
  })
}

# Scripts that define `model`, whose result depends on the number put in place of EDIT.
edits <- c(
  s3 = "area <- function(x) UseMethod('area'); area.disc <- function(x) EDIT
        model <- function(i) area(structure(1, class = 'disc'))",
  s3_global = "k <- EDIT; mean.disc <- function(x, ...) k; d <- structure(1, class = 'disc')
               model <- function(i) do.call(sapply, list(list(d), base::mean))",
  s3_hidden = "xtfrm.rev <- function(x) EDIT * (-1)^EDIT * unclass(x)
               model <- function(i) order(structure(1:2, class = 'rev'))[1]",
  s3_group = "Ops.disc <- function(e1, e2) EDIT; model <- function(i) structure(1, class = 'disc') + 1",
  s3_registered = "registerS3method('median', 'odd', function(x, ...) EDIT, globalenv())
                   model <- function(i) median(structure(1, class = 'odd'))",
  s4 = "setClass('Disc', representation(r = 'numeric')); setGeneric('size', function(x) standardGeneric('size'))
        k <- EDIT; setMethod('size', 'Disc', function(x) k); model <- function(i) size(new('Disc'))",
  s4_primitive = "Box <- setClass('Box', representation(r = 'numeric')); setMethod('length', 'Box', function(x) EDITL)
                  model <- function(i) length(Box())",
  s4_prototype = "setClass('Pot', representation(r = 'numeric'), prototype(r = EDIT))
                  model <- function(i) new('Pot')@r",
  refclass = "k <- 0; Acc <- setRefClass('Acc', list(n = 'numeric'), methods = list(get = function() n + k + EDIT))
              model <- function(i) Acc$new(n = 1)$get()",
  refclass_object = "Pur <- setRefClass('Pur', list(n = 'numeric'), methods = list(get = function() n))
                     a <- Pur$new(n = EDIT); model <- function(i) a$get()",
  r6 = "k <- EDIT; Base <- R6::R6Class('Base', list(get = function() k)); M <- R6::R6Class('M', inherit = Base)
        model <- function(i) M$new()$get()",
  r6_object = "M <- R6::R6Class('M', list(k = 0, initialize = function(k) self$k <- k, get = function() self$k))
               m <- M$new(EDIT); model <- function(i) m$get()",
  do_call = "h <- function() EDIT; model <- function(i) do.call('h', list())",
  held_name = "h <- function() EDIT; plan <- data.frame(f = 'h'); model <- function(i) match.fun(plan$f)()",
  get = "k <- EDIT; model <- function(i) get('k')",
  text = "k <- EDIT; model <- function(i) eval(parse(text = 'k + 1'))",
  formula = "k <- EDIT; f <- dist ~ I(k * speed); model <- function(i) coef(lm(f, cars))[[2]]",
  inline_formula = "k <- EDIT; model <- function(i) coef(lm(dist ~ I(k * speed), cars))[[2]]",
  no_data = "x <- EDIT * 1:3; d <- data.frame(x = 1); model <- function(i) coef(lm(c(1, 2, 4) ~ x))[[2]] + d$x",
  quoted = "k <- EDIT; q <- quote(k + 1); model <- function(i) eval(q)",
  field = "e <- new.env(); e$k <- EDIT; model <- function(i) { e$last <- i; e$k }",
  computed_field = "e <- new.env(); e$k <- EDIT; model <- function(i) { e[[letters[i]]] <- i; e$k }",
  list_field = "l <- list(k = EDIT); model <- function(i) { l$last <<- i; l$k }",
  repeated = "A <- function() 1; B <- function() 2; fs <- list(A, B, list(A, B)[[EDIT]])
              model <- function(i) fs[[3]]()",
  result_column = "k <- EDIT; model <- function(i) { d <- data.frame(x = 1:3, y = c(1, 2, 4))
                   data.frame(k = 0, b = coef(lm(y ~ I(k * x), d))[[2]]) }",
  other_field = "k <- EDIT; model <- function(i) { o <- list(); o$k <- 0; coef(lm(dist ~ I(k * speed), cars))[[2]] }",
  transformed = "k <- EDIT; model <- function(i) { d <- transform(cars, k = k * speed); d$k[1] }",
  get_column = "k <- EDIT; d <- data.frame(k = 0); model <- function(i) d$k + get('k')",
  workspace = "k <- EDIT; model <- function(i) .GlobalEnv$k",
  workspace_call = "k <- EDIT; model <- function(i) globalenv()[['k']]",
  function_attribute = "h <- structure(function() 0, k = EDIT); model <- function(i) attr(h, 'k')",
  long_formula = paste("k <- EDIT; f <- dist ~ I(k * speed)", strrep("- 1 + 1", 300), "
                        model <- function(i) coef(lm(f, cars))[[2]]"),
  long_sum = paste("k <- EDIT; model <- function(i) with(cars, k", strrep("- i + i", 150), ")"),
  glue = "k <- EDIT; glue <- function(text) eval(str2lang(text), globalenv()); model <- function(i) glue('{k}')",
  own_column = "k <- EDIT; model <- function(i) { d <- data.frame(x = 1); d$k <- with(d, x * k); d$k }",
  dropped_column = "k <- EDIT; model <- function(i) { d <- data.frame(x = 1, k = 0); d$k <- NULL; with(d, k) }",
  branch_column = "k <- EDIT; model <- function(i) { d <- data.frame(x = 1); if (i < 0) d$k <- 0; with(d, k) }",
  branch_frame = "k <- EDIT; d <- cars; model <- function(i) { if (i < 0) d <- data.frame(k = 0); with(d, k) }",
  pronoun = "k <- EDIT; model <- function(i) { .env <- globalenv(); with(data.frame(k = 0), .env$k) }",
  dot_dot = "k <- EDIT; dt <- data.table::data.table(5, 6); model <- function(i) dt[, ..k][[1]]",
  dot_generic = ".g <- function(x) UseMethod('.g'); .g.default <- function(x) EDIT; model <- function(i) .g(i)",
  internal_generic = "rep_len.disc <- function(x, ...) EDIT
                      model <- function(i) rep_len(structure(0, class = 'disc'), 1)",
  empty_name = "l <- alist(a = , k = EDIT); model <- function(i) l$k",
  deep_field = "e <- new.env(); e$p <- list(k = EDIT, n = 0); model <- function(i) { e$p$n <- e$p$n + 1; e$p$k }",
  other_column = "p <- data.frame(k = c(EDIT, 0), b = 0); model <- function(i) { p[i, 'b'] <<- 1; p$k[1] }",
  helper_field = "e <- new.env(); e$k <- EDIT; h <- function(x) x$k
                  model <- function(i) { e[[paste0('r', i)]] <- i; h(e) }",
  renamed_generic = "g <- function(x) UseMethod('zork'); zork.default <- function(x) EDIT; model <- function(i) g(i)",
  formula_string = "f <- local({ k <- EDIT; dist ~ I(speed * get('k')) }); model <- function(i) coef(lm(f, cars))[[2]]",
  own_environment = "m <- list(); environment(m) <- list2env(list(k = EDIT)); model <- function(i) environment(m)$k",
  assigned_class = "g <- function(e) UseMethod('g'); g.a1 <- function(e) 1; g.a2 <- function(e) 2
                    e <- structure(new.env(), class = 'aEDIT'); model <- function(i) { e$last <- i; g(e) }",
  r6_method = "M <- R6::R6Class('M', list(k = 0, n = 0, initialize = function(k) self$k <- k,
                                          run = function(i) { self$n <- self$n + 1; self$k }))
               model <- M$new(EDIT)$run",
  wrapped = "k <- EDIT; model <- local({ f <- function() k; function(i) { e <- parent.env(environment()); e$f() } })",
  attribute = "k <- EDIT; x <- structure(1, f = function() k); model <- function(i) attr(x, 'f')()"
)

# More such scripts, whose edit release 0.3.0 did not see.
unseen_edits <- c(
  switch = "n <- EDIT; model <- function(i) switch(i, { n <- 5; n }, n)",
  handler = "n <- EDIT; model <- function(i) tryCatch({ n <- stop('no'); n }, error = function(e) n)",
  either = "n <- EDIT; model <- function(i) { second <- function(x, y) y; second(n <- 5, n) }",
  default = "n <- EDIT; model <- function(i, unused = (n <- 5)) n",
  removed = "n <- EDIT; model <- function(i) { n <- 5; rm(n); n }",
  dots = "model <- (function(...) function(i) ..1)(EDIT)",
  dots_element = "model <- (function(...) function(i) ...elt(1))(EDIT)",
  local_counter = "n <- EDIT; model <- function(i) n + (function() { n <- 0; (function() n <<- n + 1)() })()",
  local_field = "e <- new.env(); e$k <- EDIT; model <- function(i) e$k + (function() { e <- list(); e$k <- 0 })()",
  setter = "cfg <- local({ mu <- 0; list(get = function() mu, set = function(x) mu <<- x) }); cfg$set(EDIT)
            model <- function(i) cfg$get()",
  setter_by_place = "cfg <- local({ mu <- EDIT; list(function() mu, function(x) mu <<- x) })
                     model <- function(i) cfg[[1]]()",
  setter_by_helper = "mu <- EDIT; put <- function(x) mu <<- x; cfg <- list(get = function() mu, set = function() put(0))
                      read <- function(x) x$get(); model <- function(i) read(cfg)",
  setter_of_another = "cfg <- local({ mu <- EDIT; list(get = function() mu, set = function(x) mu <<- x) })
                       other <- list(set = function() 0); model <- function(i) cfg$get() + other$set()",
  late_local = "n <- EDIT; count <- function() { bump <- function() n <<- n + 1; n <- 0; bump() }
                model <- function(i) n + count()",
  passed_get = "k <- EDIT; model <- function(i) sapply('k', get)",
  passed_generic = "median.htest <- function(x, ...) EDIT; model <- function(i) sapply(list(t.test(1:3)), median)",
  range_in_text = "k <- EDIT; model <- function(i) eval(parse(text = '1:k'))",
  r6_setter = "M <- R6::R6Class('M', list(k = 0, set = function(k) self$k <- k, get = function() self$k))
               m <- M$new(); m$set(EDIT); model <- function(i) m$get()"
)

edited <- function(name, value) gsub("EDIT", value, c(edits, unseen_edits)[[name]], fixed = TRUE)
