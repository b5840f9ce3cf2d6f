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
  attribute = "k <- EDIT; x <- structure(1, f = function() k); model <- function(i) attr(x, 'f')()"
)
edited <- function(name, value) gsub("EDIT", value, edits[[name]], fixed = TRUE)

for (name in names(edits)) {
  test_that(paste("a checkpoint accepts the same script and refuses its edit:", name), {
    skip_if_not_installed("R6")
    local_workspace()
    withr::defer(suppressWarnings(rm("median.odd", envir = asNamespace("stats")[[".__S3MethodsTable__."]])))
    folder <- withr::local_tempdir()
    study <- function(...) rstream.lapply(1:2, globalenv()$model, seed = 1, ...)
    script(edited(name, 1))
    first <- study(checkpoint = folder)
    expect_identical(study(checkpoint = folder), first)
    script(edited(name, 1))
    expect_identical(study(checkpoint = folder), first)
    script(edited(name, 2))
    expect_false(identical(study(), first))
    expect_refusal(study(checkpoint = folder), "is from a different study")
  })
}

for (backend in c("workers without fork", "multisession")) {
  test_that(paste("workers get all that those scripts depend on:", backend), {
    skip_on_cran()
    skip_if_not_installed("R6")
    withr::defer(suppressWarnings(rm("median.odd", envir = asNamespace("stats")[[".__S3MethodsTable__."]])))
    # These workers start anew for each study, which takes long.
    chosen <- if (backend == "multisession") names(edits) else c("s3_hidden", "s4", "r6")
    backends[[backend]](function(backend) {
      for (name in chosen) {
        for (value in if (identical(backend, "future")) 1:2 else 2) {
          local({
            local_workspace()
            script(edited(name, value))
            study <- function(...) rstream.lapply(1, globalenv()$model, seed = 1, ...)
            expect_identical(study(backend = backend), study(), label = name)
          })
        }
      }
    })
  })
}

for (name in names(two_workers)) {
  test_that(paste("options that change results are sent, and put back:", name), {
    model <- as_global(function(i) list(coef(lm(len ~ supp, ToothGrowth))[[2]], format(1e5), getOption("own.rate")))
    two_workers[[name]](function(backend) {
      withr::local_options(contrasts = c("contr.sum", "contr.poly"), scipen = 9, own.rate = if (name != "sockets") 3)
      expect_identical(rstream.lapply(1:2, model, seed = 1, backend = backend), lapply(1:2, model))
      if (name == "sockets") expect_identical(parallel::clusterEvalQ(backend, format(1e5))[[1]], "1e+05")
    })
  })
}

harmless <- list(
  column = c("d <- data.frame(x = 1:3, y = c(1, 2, 4)); x <- 1; model <- function(i) coef(lm(y ~ x, d))", "x <- 2"),
  made_column = c("x <- 1; model <- function(i) with(data.frame(x = 1:3), sum(x))", "x <- 2"),
  stored_formula = c("d <- cars; speed <- 1; f <- dist ~ speed; model <- function(i) coef(lm(f, d))", "speed <- 2"),
  string = c("x <- 1; model <- function(i) list(x = 3)[['x']]", "x <- 2"),
  other_method = c("model <- function(i) structure(1, class = 'a')", "print.a <- mean.b <- function(x, ...) 1"),
  data.table = c(
    "d <- data.table::data.table(g = c('a', 'b'), v = 1:2); model <- function(i) d[g == 'a', v]",
    "stopifnot(!is.null(data.table::indices(d)))"
  ),
  lme4 = c(
    "fit <- lme4::lmer(Reaction ~ Days + (1 | Subject), lme4::sleepstudy)
     model <- function(i) lme4::fixef(lme4::refit(fit, simulate(fit)[[1]]))", "summary(fit)"
  )
)

for (name in names(harmless)) {
  test_that(paste("a checkpoint does not mind what changes no result:", name), {
    if (name %in% c("data.table", "lme4")) skip_if_not_installed(name)
    local_workspace()
    folder <- withr::local_tempdir()
    study <- function() rstream.lapply(1:2, globalenv()$model, seed = 1, checkpoint = folder)
    script(harmless[[name]][1])
    first <- study()
    script(harmless[[name]][2])
    expect_identical(study(), first)
    script(harmless[[name]][1])
    expect_identical(study(), first)
  })
}

test_that("a checkpoint accepts compiled code in a new session", {
  skip_on_cran()
  skip_if_not_installed("Rcpp")
  folder <- withr::local_tempdir()
  study <- function(folder) {
    twice <- Rcpp::cppFunction("double twice(double x) { return 2 * x; }")
    rstreamrs::rstream.lapply(1:2, function(i) c(twice(i), Sys.getpid()), seed = 1, checkpoint = folder)
  }
  expect_identical(in_new_session(study, folder), in_new_session(study, folder))
})

test_that("the survey leaves the caller's unused arguments alone", {
  simulate <- function(y, mean.y = mean(y), total = sum(y)) {
    y_runs <- rstream.lapply(1:2, function(i) i + 0 * nchar(c("total", "...")[1]),
      seed = 1, checkpoint = withr::local_tempdir()
    )
    y <- unlist(y_runs)
    c(mean.y, total)
  }
  expect_identical(simulate(100), c(1.5, 3))
})

test_that("a checkpoint ignores a variable that runs replace, and words of prose", {
  local_workspace()
  folder <- withr::local_tempdir()
  script("best <- list(v = 0); time <- 1
          model <- function(i) { u <- runif(1); if (u > best$v) best <<- list(v = u)
                                 list(u, 'elapsed time', all.vars(as.formula('a ~ b'))) }")
  first <- rstream.lapply(1:2, globalenv()$model, seed = 1, checkpoint = folder)
  script("time <- 2")
  expect_identical(rstream.lapply(1:2, globalenv()$model, seed = 1, checkpoint = folder), first)
})

test_that("workers get the contrasts that an option names, and the packages that strings name", {
  skip_on_cran()
  local_workspace()
  withr::local_package("splines")
  script("contr.own <- function(n, ...) 2 * contr.sum(n)
          model <- function(i) c(coef(lm(len ~ supp, ToothGrowth)), dim(do.call('ns', list(1:9, df = 2))))")
  backends$multisession(function(backend) {
    withr::local_options(contrasts = c("contr.own", "contr.poly"))
    model <- globalenv()$model
    expect_identical(rstream.lapply(1, model, seed = 1, backend = backend), lapply(1, model))
  })
})
