# Cases that between them call every native entry that bypasses extendr. They are short enough to run
# wholly under gctorture(), which harden.R does.

use_stream_entries <- function(s) {
  list(
    r(s, 3), r(s, 2, 1, 2), rstream.rnorm(s, 60), suppressWarnings(rstream.rexp(s, 2, -1:0)),
    rstream.rpois(s, 30, 2), rstream.rpois(s, 1, 2), rstream.rpois(s, 2, c(3e9, 1)), rstream.rpois(s, 1, 2.1e9),
    rstream.sample.int(s, 9, 4, TRUE), rstream.sample.int(s, 1e12, 2), rstream.with(s, runif(1)),
    r(rstream.clone(s)), r(rstream.reset(s)), tryCatch(r(s, -1), error = conditionMessage),
    rstream.sample.int(s, 40), rstream.sample.int(s, 99, 40),
    r(s), rstream.rnorm(s, 1), try(rstream.at(s, 1, "a"), TRUE), try(r(rstream.child(s, 1e5 + 1, "a")), TRUE)
  )
}

shaped_entries <- function(s) {
  list(
    rstream.rgamma(s, 9, 2), rstream.rt(s, 2, 1:2, 0:1), rstream.rgeom(s, 2, c(1e-17, 0.5)),
    rstream.rnbinom(s, 9, 2, 0.5), rstream.rnbinom(s, 2, 0.5, mu = 1e9), rstream.rcat(s, 2, diag(2)),
    rstream.rcat(s, 2, 1:2), rstream.rmultinom(s, 2, 9, 1:3), rstream.rmvnorm(s, 2, 1:2),
    rstream.sampler(s, "exp", 1L)(), rstream.sampler(s, "pois", 2, lower = 1)(2), rstream.sampler(s, sqrt)(2),
    rstream.sampler(s, "weibull", 1:2, lower = 1:3)(9), rstream.sampler(s, "pois", 2L, upper = 1:2)(2),
    rstream.rdirichlet(s, 2, c(1e-9, 1, 900)), rstream.rdirichlet(s, 2, diag(2)),
    rstream.sample.int(s, 3, 300, TRUE), rstream.sample.int(s, 3, 40, TRUE, 1:3)
  )
}

accelerated_entries <- function() {
  list(
    runif(1), rnorm(70), rlnorm(2), rexp(70), rweibull(5, 2), rlogis(5), rbinom(20, 1, 0.3), rbinom(1, 2, 0.3),
    sample(30:1), sample.int(100, 20), sample.int(100, 20, TRUE), sample.int(100, 20, useHash = TRUE), runif(1),
    sample(letters, 2, prob = 1:26), sample(1:1000, 40), sample(c(0.5, 1), 1), sample(4, 1, prob = 4:1), rnorm(0),
    rexp(9, 1:2), sample(c(a = 1, b = 2)), sample.int(300, 1, prob = 1:300), sample(factor(1:3)),
    rnorm(2, 1:2, 0), rbinom(2, 1:2, 0.5), suppressWarnings(rnorm(1, NA)), tryCatch(runif(-1), error = conditionMessage)
  )
}

# Three names outgrow the room that the first one makes.
switch_entries <- function(i) {
  draw_from <- function(key) c(useStream(key), runif(1), rstream.with(rstream.current("b"), runif(1)))
  noisy <- function(x) x^2 + rstream.with(rstream.current("a"), runif(1))
  list(
    lapply(list("a", 2, "c", 1), draw_from), useStream("a", origin = TRUE), r(rstream.current("c"), 2), useStream(1),
    optim(1, noisy, method = "SANN", control = list(maxit = 2))$par, getState(),
    tryCatch(useStream(3), error = conditionMessage)
  )
}

seed_forms <- function(file = tempfile(fileext = ".csv")) {
  set.seed(1, "Mersenne-Twister")
  lapply(list(rstream.seeds(2, seed = 1)[c(1, 2, 1)], list(globalenv()$.Random.seed)), function(seeds) {
    writeLines(vapply(seeds, toString, ""), file)
    suppressWarnings(list(rstream.read(file), initPortableStreams(seeds, 1), runif(1)))
  })
}

record_trip <- function(file = tempfile()) {
  internals <- asNamespace("rstreamrs")
  internals$write_record(list(values = 1:3), file)
  log <- internals$rs_new_log(tempdir(), "log-")
  internals$rs_append_record(log, serialize(1:3, NULL))
  list(internals$read_record(file, TRUE), internals$read_objects(log, internals$scan_log(log)$starts))
}

# Both ends of a channel in this one process, so the message must fit the system's buffer.
channel_trip <- function(message = as.raw(1:200)) {
  internals <- asNamespace("rstreamrs")
  process <- Sys.getpid()
  ends <- internals$rs_open_channel()
  was_ready <- internals$rs_first_ready(ends, 0)
  is_sent <- internals$rs_send(ends[1], process, message)
  is_ready <- internals$rs_first_ready(ends, 1)
  received <- internals$rs_receive(ends[2], process)
  internals$rs_close_other_ends(ends[2])
  after_close <- list(internals$rs_receive(ends[2], process), internals$rs_send(ends[2], process, message))
  internals$rs_close_end(ends[2])
  stopifnot(is.na(was_ready), is_sent, is_ready == 2, identical(received, message))
  stopifnot(identical(after_close, list(NULL, FALSE)))
  internals$rs_send_without_delay(11000)
  internals$rs_kill(c(0L, NA))
  shared <- new.env()
  list(
    tryCatch(internals$rs_receive(ends[2], process), error = conditionMessage), nchar(internals$rs_unique_name()),
    internals$rs_end_openmp_threads(), internals$rs_share_environment(list(1, shared), list(list(shared)))
  )
}

entry_cases <- list(
  channel = channel_trip,
  plain = function() use_stream_entries(rstream.create(1, 2, 3)),
  shaped = function() lapply(list(rstream.create(1), new("rstream.runif", kind = "Super", seed = 1)), shaped_entries),
  large = function() use_stream_entries(rstream.create(1, kind = "mt19937")),
  wrapped = function() use_stream_entries(new("rstream.runif", kind = "Knuth-TAOCP", seed = 1)),
  twister = function() list(set.seed(1, "Mersenne-Twister"), accelerated_entries()),
  lecuyer = function() list(set.seed(1, "L'Ecuyer-CMRG"), accelerated_entries(), r(rstream.current())),
  run = function() {
    model <- function(i) c(use_stream_entries(rstream.current(2)), r(rstream.nextsubstream(rstream.current())))
    rstream.lapply(1, model, seed = 1, streams = 2)
  },
  switched = function() {
    seeds <- list(1, rstream.create(1, kind = "mt19937"), c(10207L, 1:6))
    lapply(seeds, function(seed) rstream.lapply(1, switch_entries, seed = seed, streams = 2))
  },
  forms = seed_forms,
  hooked = function() {
    model <- function(i) {
      other <- rstream.with(rstream.create(1), runif(1))
      list(accelerated_entries(), r(rstream.current(2), 2), other, r(rstream.current()))
    }
    rstream.lapply(1, model, seed = rstream.create(1, kind = "mt19937"), streams = 2)
  },
  installed = function() {
    previous <- rstream.RNG(rstream.create(1, antithetic = TRUE))
    on.exit(rstream.RNG(previous))
    # This makes the hook look for another package's generator, through R code.
    RNGkind("user-supplied")
    list(runif(1), asNamespace("rstreamrs")$rs_has_ended(Sys.getpid()))
  },
  scattered = function() {
    model <- function(i) {
      `rstream.incprecision<-`(rstream.current(), i == 1)
      c(r(rstream.child(rstream.current(), "a", 1)), r(rstream.current("a")), runif(300), if (i == 2) set.seed(1))
    }
    study <- function(seed) rstream.lapply(1:2, model, seed = seed, run.layout = "scattered")
    suppressWarnings(list(study(1), study(rstream.create(1, antithetic = TRUE)), record_trip()))
  },
  design = function() {
    model <- function(n, way) {
      if (n > 1) warning("w")
      list(u = rstream.at(rstream.current("x"), n + 0:1, factor(way), way, 1L), v = r(rstream.current("y")))
    }
    study <- function(seed) rstream.study(data.frame(n = 1:2, way = "a"), model, runs = 1, seed = seed)
    suppressWarnings(lapply(list(1, rstream.create(1, kind = "philox")), study))
  },
  sampled = function() {
    model <- function() {
      stream <- rstream.current()
      c(
        runif(300)[300], r(rstream.current("a")), rstream.at(stream, 1), rstream.at(stream, 1:40)[40],
        r(rstream.child(stream, "b")), withr::with_seed(1, runif(1)), r(rstream.nextsubstream(stream))
      )
    }
    study <- function(sampling) rstream.study(data.frame(n = 1), model, runs = 17:18, seed = 1, run.sampling = sampling)
    c(lapply(c("antithetic", "sobol"), study), use_stream_entries(rstream.create(1, kind = "sobol")))
  },
  survey = function() {
    latin1 <- `Encoding<-`("Z\xfcrich", "latin1")
    data <- list(cars[1:2, ], y ~ x, list2env(list(k = c(NA, NaN))), formals(lapply), latin1, sum, 1i, expression(a, 1))
    model <- function(x, data) length(data)
    rstream.lapply(list("a", identity), model, data, seed = 1, checkpoint = tempfile())
  },
  snapshot = function() {
    table <- structure(list(x = c(1, 2)), class = "data.table")
    data <- list(a = sqrt(1:20), b = list("text", 1:3))
    long <- sqrt(1:99)
    marked <- structure(0, table = table, definition = getClass("factor"), series = ts(long))
    model <- function(i) list(i, table, marked, data, list(data$a, sqrt(i)), if (i > 1) data$b)
    pointer <- getLoadedDLLs()$stats[["info"]]
    inside <- asNamespace("rstreamrs")
    pointers <- inside$rs_scan(list(pointer), FALSE)$pointers
    list(rstream.lapply(1:3, model, seed = 1), length(pointers), inside$rs_is_delayed(quote(entry_cases)))
  },
  shared = function() {
    model <- function(x, s) if (is.null(x)) stop("no") else r(x[[1]]) + r(s)
    X <- list(list(rstream.create(1), new.env(parent = emptyenv())), NULL, list(rstream.create(2)))
    suppressWarnings(rstream.lapply(X, model, rstream.create(3), seed = 1, on.error = "collect"))[-2]
  }
)
