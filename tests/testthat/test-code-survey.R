local_quiet()

for (name in names(c(edits, unseen_edits))) {
  test_that(paste("a checkpoint accepts the same script and refuses its edit:", name), {
    skip_if_not_installed("R6")
    if (name == "dot_dot") skip_if_not_installed("data.table")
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

runnable <- setdiff(names(c(edits, unseen_edits)), if (!nzchar(system.file(package = "data.table"))) "dot_dot")

for (backend in c("workers without fork", "multisession")) {
  test_that(paste("workers get all that those scripts depend on:", backend), {
    skip_on_cran()
    skip_if_not_installed("R6")
    withr::defer(suppressWarnings(rm("median.odd", envir = asNamespace("stats")[[".__S3MethodsTable__."]])))
    # These workers start anew for each study, which takes long.
    chosen <- if (backend == "multisession") runnable else c("s3_hidden", "s4", "r6")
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
  removed = c("res <- 1; model <- function(i) { for (j in 1:2) { res <- j; i <- res; rm(res) }; i }", "res <- 2"),
  listed_counter = c(
    "calls <- 0; ways <- list(function() calls <<- calls + 1)
     model <- function(i) length(lapply(ways, do.call, list()))", "calls <- 99"
  ),
  listed_cache = c(
    "cache <- new.env(); ways <- list(function(i) cache[[letters[i]]] <- i); model <- function(i) ways[[1]](i)", "NULL"
  ),
  counting_method = c(
    "calls <- 0; Ops.odd <- function(e1, e2) length(calls <<- calls + 1)
     model <- function(i) structure(1, class = 'odd') + 1", "NULL"
  ),
  other_method = c("model <- function(i) structure(1, class = 'a')", "print.a <- mean.b <- function(x, ...) 1"),
  counter = c(
    "a <- local({ self <- environment(); n <- 0; draw <- function() runif(1) + length(self); self })
     model <- function(i) { a$n <- a$n + 1; a$draw() }", "a$n <- 9"
  ),
  saved_fit = c(
    "fit <- lm(mpg ~ wt, mtcars); model <- function(i) simulate(fit)[1, 1]", "fit <- unserialize(serialize(fit, NULL))"
  ),
  workspace = c("top <- environment(); model <- function(i) top$last <- i", "started <- Sys.time()"),
  row_names = c("d <- data.frame(x = 1:5); model <- function(i) d$x[i]", "d <- d[d$x > 0, , drop = FALSE]"),
  block = c("tmp <- 1; ex <- expression(tmp <- runif(1), 2 * tmp); model <- function(i) eval(ex)", "tmp <- 2"),
  named_environment = c("e <- structure(new.env(), name = 1); model <- function(i) e$k", "NULL"),
  deep_log = c(
    "l <- NULL; model <- function(i) { l <<- list(l); i }", "for (i in 1:11000) l <- list(l)"
  ),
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

# Scripts that a walk by recursion could not finish.
endless <- c(
  own_name = "outcome <- 'outcome'; d <- data.frame(outcome = EDIT * cars$dist, x = cars$speed)
              model <- function(i) coef(lm(reformulate('x', outcome), d))",
  own_level = "results <- data.frame(arm = c('control', 'treated'), y = EDIT)
               control <- subset(results, arm == 'control'); model <- function(i) get('control')$y",
  pipeline = paste("k <- EDIT; model <- function(i) k", strrep("|> abs() ", 500)),
  deep_list = "l <- list(EDIT); for (i in 1:5000) l <- list(l)
               model <- function(i) { while (is.list(l)) l <- l[[1]]; l }",
  chain = "e <- EDIT; for (i in 1:1000) e <- list2env(list(rest = e), parent = emptyenv())
           model <- function(i) { while (is.environment(e)) e <- e$rest; e }",
  records = "people <- lapply(1:20000, function(id) list(id = id, risk = EDIT / id, arm = 'a'))
             model <- function(i) people[[20000]]$risk"
)

for (name in names(endless)) {
  for (backend in c("serial", "workers without fork", "multisession")) {
    test_that(paste("code and data may refer to themselves, and be deep or long:", name, backend), {
      if (backend != "serial") skip_on_cran()
      local_workspace()
      folder <- withr::local_tempdir()
      backends[[backend]](function(backend) {
        study <- function() rstream.lapply(1:2, globalenv()$model, seed = 1, backend = backend, checkpoint = folder)
        script(gsub("EDIT", 1, endless[[name]]))
        expect_identical(study(), lapply(1:2, globalenv()$model))
        script(gsub("EDIT", 2, endless[[name]]))
        expect_refusal(study(), "is from a different study")
      })
    })
  }
}

test_that("what nests too deep is named, and matters only where it is compared or sent", {
  local_workspace()
  local_generator()
  set.seed(1)
  before <- random_seed()
  script("l <- NULL; for (i in 1:20000) l <- list(l); model <- function(i) length(l)")
  study <- function(...) rstream.lapply(1, globalenv()$model, ...)
  expect_refusal(study(checkpoint = withr::local_tempdir()), "`l` nests more than 10000 levels deep")
  expect_refusal(backends$`workers without fork`(function(backend) study(backend = backend)), "`l` nests more than")
  expect_identical(random_seed(), before)
  expect_identical(study(seed = 1), list(1L))
})

test_that("an object that is held many times is read once", {
  # Written out, it has 2^100 elements.
  doubled <- function(leaf) Reduce(function(x, i) list(x, x), 1:100, leaf)
  expect_identical(value_digest(doubled(1)), value_digest(doubled(1)))
  expect_false(value_digest(doubled(1)) == value_digest(doubled(2)))
})

test_that("each of many elements is compared with all that it reaches", {
  local_workspace()
  many <- list(rep(c("k + 1", "k + 2"), 600), list(1, list(~ k * 2, data.frame(k = 0))))
  for (X in many) {
    folder <- withr::local_tempdir()
    model <- as_global(function(x) eval(if (is.list(x)) x[[1]][[2]] else str2lang(format(x))))
    script("k <- 1")
    rstream.lapply(X, model, seed = 1, runs = 2, checkpoint = folder)
    expect_identical(rstream.lapply(X, model, seed = 1, checkpoint = folder), lapply(X, model))
    script("k <- 2")
    expect_refusal(rstream.lapply(X, model, seed = 1, checkpoint = folder), "differs in `X`")
  }
})

test_that("arguments that are still pending in an object are evaluated depth first", {
  local_generator()
  holding <- function(value) function() value
  set.seed(1)
  e <- list2env(list(a = list2env(list(f = holding(runif(1)))), z = holding(runif(1))))
  drawn <- rstream.lapply(1, function(i) c(e$a$f(), e$z()), seed = 1, checkpoint = withr::local_tempdir())
  set.seed(1)
  expect_identical(drawn[[1]], runif(2))
})

test_that("an environment whose class has methods is read without them", {
  local_workspace()
  script("names.module <- length.module <- as.list.module <- function(x, ...) stop('called')
          `[[.module` <- `$.module` <- function(x, name) get(name, envir = x)
          module <- structure(list2env(list(k = 1)), class = 'module')
          model <- local(envir = structure(new.env(), class = 'module'), function(i) module$k)")
  folder <- withr::local_tempdir()
  study <- function(...) rstream.lapply(1, globalenv()$model, seed = 1, ...)
  expect_identical(study(checkpoint = folder), list(1))
  expect_identical(backends$`workers without fork`(function(backend) study(backend = backend)), list(1))
  script("assign('k', 2, envir = module)")
  expect_refusal(study(checkpoint = folder), "the variable `module`")
})

test_that("a setter that the runs of another study call still leaves its variable an input", {
  local_workspace()
  script(edited("setter", 1))
  study <- function(FUN, folder) rstream.lapply(1:2, FUN, seed = 1, checkpoint = folder)
  study(as_global(function(i) cfg$set(i)), withr::local_tempdir())
  folder <- withr::local_tempdir()
  study(globalenv()$model, folder)
  script("cfg$set(50)")
  expect_refusal(study(globalenv()$model, folder), "the variable `cfg`")
})
