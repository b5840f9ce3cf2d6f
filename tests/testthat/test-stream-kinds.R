kinds <- setdiff(sort(names(blanks)), "runif")

for (kind in kinds) {
  advised <- c(list(kind = kind), if (kind == "dcmt") list(warmup = 1024))
  make <- function(...) do.call(rstream.create, c(7, advised, list(...)))
  values <- function(n, ...) r(make(...), n)

  test_that(paste("streams move and copy alike:", kind), {
    u <- values(700)
    stream <- make()
    expect_s4_class(stream, paste0("rstream.", kind))
    expect_identical(c(r(stream), r(stream, 629), r(rstream.clone(stream), 70)), u)
    expect_identical(r(rstream.advance(rstream.reset(stream), 650)), u[651])
    expect_identical(r(rstream.create(kind = kind, state = rstream.state(stream))), u[652])
    expect_identical(r(rstream.nextsubstream(rstream.nextsubstream(stream)), 2), values(2, substream = 3))
    expect_identical(r(rstream.resetsubstream(stream)), values(1, substream = 3))
    expect_identical(values(3, antithetic = TRUE), 1 - u[1:3])
    expect_identical(values(2, incprecision = TRUE), (u[c(1, 3)] + u[c(2, 4)] * 2^-24) %% 1)
    expect_identical(sapply(rstream.leapfrog(make(), 7), r, 100), matrix(u, 100, byrow = TRUE))
    made <- lapply(list(list(seed = 7, force.seed = TRUE), NULL), function(seed) {
      do.call(new, c(list(class(stream)), seed, advised[-1]))
    })
    expect_identical(sapply(made, r), c(u[1], values(1, stream = 2)))
    expect_output(show(stream), "substream: +3")
    expect_refusal(make(stream = strrep("9", 7000)), "`stream` must be at most")
    expect_refusal(make(substream = 2^200), "`substream` must be at most")
  })

  test_that(paste("stored streams continue:", kind), {
    stream <- make(stream = 3, substream = 2, antithetic = TRUE)
    r(stream, 5)
    file <- withr::local_tempfile(fileext = ".json")
    rstream.write(stream, file)
    packed <- `rstream.packed<-`(stream, TRUE)
    for (copy in list(as.rstream(packed), unserialize(serialize(stream, NULL)), rstream.read(file))) {
      expect_identical(r(copy, 2), 1 - values(7, stream = 3, substream = 2)[6:7])
      expect_identical(r(rstream.reset(copy)), 1 - values(1, stream = 3))
    }
  })

  test_that(paste("streams drive R, variates and simulations:", kind), {
    local_generator()
    u <- values(900)
    stream <- make()
    expect_identical(c(rstream.with(stream, runif(800)), r(stream)), u[1:801])
    expect_equal(rstream.rnorm(stream, 99), qnorm(u[802:900]), tolerance = 1e-13)
    expect_identical(rstream.sample.int(make(), 3, 50, TRUE), as.integer(ceiling(3 * u[1:50])))

    rstream.RNG(make(stream = 2))
    set.seed(7)
    runif(300)
    saved <- random_seed()
    expect_identical(c(runif(300), r(rstream.RNG())), u[301:601])
    set_random_seed(saved)
    expect_identical(runif(1), u[301])

    both <- function(i) c(runif(1), useStream(2), runif(1), useStream(1), runif(1))
    expected <- lapply(1:2, function(i) append(values(2, stream = 2 * i - 1), values(1, stream = 2 * i), 1))
    expect_identical(rstream.lapply(1:2, both, seed = make(), streams = 2), expected)
    expect_identical(rstream.lapply(1:2, both, seed = make(), streams = 2, backend = 2), expected)
    nested <- rstream.replicate(2, c(runif(1), rstream.replicate(2, rstream.replicate(2, runif(1)))), make())
    expect_length(unique(as.vector(nested)), 10)
    expect_identical(runif(1), u[302])
    expect_true(all(rstream.check(do.call(rstream.list, c(12, 7, advised)), 2000)$passed))
  })
}

test_that("a state too large for .Random.seed still reaches socket workers", {
  seed <- rstream.create(1, kind = "mt19937")
  expected <- sapply(rstream.list(3, 1, kind = "mt19937"), r)
  expect_identical(rstream.replicate(3, runif(1), seed, backend = local_cluster()), expected)
})

test_that("reseeding a lent stream gives one that can still be stored", {
  stream <- rstream.create(1, 5, kind = "mlfg")
  rstream.with(stream, set.seed(2))
  file <- withr::local_tempfile(fileext = ".json")
  rstream.write(stream, file)
  expect_identical(r(rstream.reset(rstream.read(file))), r(rstream.create(2, kind = "mlfg")))
})

# The value after each row's `skip`, from the stream that `make(row)` gives.
vector_values <- function(rows, make) {
  vapply(split(rows, seq_len(nrow(rows))), function(row) r(rstream.advance(make(row), row$skip)), 0, USE.NAMES = FALSE)
}

expect_words <- function(rows, make) {
  expect_identical(floor(2^32 * vector_values(rows, make)), as.numeric(rows$output))
}

expect_uniforms <- function(rows, make) {
  expect_lt(max(abs(vector_values(rows, make) - as.numeric(rows$u))), 1e-9)
}

test_that("the reference vectors come out through R", {
  number <- function(text) as.numeric(text) + 1
  for (file in c("mt19937_outputs.csv", "mt19937_jump_boost.csv", "mt19937_jump_2p128.csv")) {
    expect_words(read_vectors(file), function(row) rstream.create(as.numeric(row$seed), kind = "mt19937"))
  }
  dcmt <- read_vectors("dcmt_outputs.csv")
  expect_words(dcmt[dcmt$w == "32" & dcmt$p != "2203", ], function(row) {
    rstream.create(as.numeric(row$seed), number(row$id), kind = "dcmt", exponent = row$p, search.seed = row$search_seed)
  })
  well <- read_vectors("well_outputs.csv")
  expect_words(well[well$seed != "unit0", ], function(row) {
    rstream.create(as.numeric(row$seed), kind = tolower(row$generator))
  })
  expect_words(read_vectors("well512a_jump_ssj.csv"), function(row) {
    rstream.create(as.numeric(row$seed), number(row$stream), number(row$substream), "well512a")
  })
  expect_uniforms(read_vectors("mlfg_outputs.csv"), function(row) {
    rstream.create(as.numeric(row$seed), number(row$stream), kind = "mlfg", warmup = 0)
  })
  expect_uniforms(read_vectors("ceicg_outputs.csv"), function(row) rstream.create(kind = "ceicg", state = 0))
  expect_uniforms(merge(read_vectors("acorn_outputs.csv"), read_vectors("acorn_cases.csv")), function(row) {
    rstream.create(kind = "acorn", modulus.bits = row$modulus_bits, state = words(row$initial_state))
  })
})

test_that("the warm-up clears the values that SPRNG's streams share", {
  shared <- function(...) sum(duplicated(c(sapply(rstream.list(1024, 1, kind = "mlfg", ...), r, 120))))
  expect_gt(shared(warmup = 0), 250)
  expect_identical(shared(), 0L)
  sprng <- rstream.create(1, 3, kind = "mlfg", warmup = 0)
  expect_identical(r(rstream.create(1, 3, kind = "mlfg")), r(sprng, 1025)[1025])
})

test_that("dcmt's related first values are reported, and cleared by a warm-up", {
  skip_on_cran()
  shared <- function(...) rstream.check(rstream.list(40, 1, kind = "dcmt", ...), 200)$passed[5]
  expect_identical(c(shared(warmup = 0), shared(warmup = 1024)), c(FALSE, TRUE))
  cold <- rstream.create(1, 3, kind = "dcmt")
  expect_warning(rstream.lapply(1:2, c, seed = cold), "warmup = 1024")
  expect_identical(r(rstream.create(1, 3, kind = "dcmt", warmup = 1024)), r(cold, 1025)[1025])
})

test_that("ACORN's default stride has none of the relation that a power of two has", {
  relation <- function(...) {
    u <- sapply(rstream.list(3, 1, kind = "acorn", ...), r, 200) %*% c(1, -2, 1)
    max(abs(u - round(u)))
  }
  expect_lt(relation(stride = 2^64), 1e-12)
  expect_gt(relation(), 0.4)
})

test_that("bad parameters and states are named", {
  refused <- function(kind, text, ...) expect_refusal(rstream.create(kind = kind, ...), text)
  refused("acorn", "`modulus.bits` must be between 30 and 120, not 20", 1, modulus.bits = 20)
  refused("acorn", "`state[1]` must be odd", state = c(2, 1, 1))
  refused("acorn", "`state[2]` must be a decimal string", state = c(1, 2^60, 1))
  refused("acorn", "`stride` must be between 1 and", 1, stride = 0)
  refused("dcmt", "`exponent` must be one of", 1, exponent = 500)
  refused("dcmt", "`stream` must be at most 65536", 1, stream = 65537)
  refused("mt19937", "`state` must not be zero", state = c(5, numeric(623)))
  refused("mt19937", "`seed` must be one whole number", 1:6)
  refused("well512a", "`state` must have 16 words, not 3", state = 1:3)
  refused("well512a", "`seed` must be between", 2^32)
  refused("mlfg", "`stream` must be at most 1 ", state = rep(3, 17), stream = 2)
  refused("ceicg", "either `seed` or `state`", 1, state = 1)
  expect_refusal(rstream.advance(rstream.create(1, kind = "mlfg"), -1), "cannot move backwards")
  expect_refusal(rstream.distance(1, rstream.create(1, kind = "mlfg")), "must be of kind \"mrg32k3a\"")
  short <- rstream.create(1, kind = "acorn", stride = 20, extend = TRUE)
  expect_refusal(r(short, 241), "only 240 steps left")
  expect_refusal(rstream.with(short, runif(241)), "only 0 steps left")
})

test_that("a search can be interrupted, and one that fails is an error", {
  skip_on_cran()
  expect_refusal(rstream.create(1, 109, kind = "dcmt", exponent = 3217), "no twister for stream 109")
  setTimeLimit(elapsed = 0.5, transient = TRUE)
  withr::defer(setTimeLimit())
  expect_error(rstream.create(1, kind = "dcmt", exponent = 44497), "time limit")
})

test_that("leapfrog parts start where the stream stands, and keep its flags", {
  stream <- rstream.create(1, incprecision = TRUE)
  r(stream, 2)
  parts <- rstream.leapfrog(rstream.leapfrog(stream, 2)[[2]], 3)
  whole <- r(stream, 30)
  expect_identical(r(parts[[2]], 3), whole[c(4, 10, 16)])
  expect_identical(rstream.with(rstream.advance(rstream.reset(parts[[2]]), 2), runif(2)), whole[c(10, 16)])
  expect_refusal(rstream.incprecision(parts[[1]]) <- FALSE, "before a leapfrog split")
  expect_refusal(rstream.leapfrog(stream, 0), "`k` must be")
  expect_refusal(rstream.leapfrog(new("rstream.runif"), 2), "class \"rstream.runif\"")
})

test_that("philox gives NumPy's first value, and moves back", {
  stream <- rstream.create(123, kind = "philox")
  expect_identical(r(stream), exact_double("0.9000765064874395"))
  expect_identical(r(rstream.advance(stream, -3), 3)[3], exact_double("0.9000765064874395"))
  expect_refusal(rstream.create(kind = "philox", state = c(1:6, 4)), "`state[7]` must be between 0 and 3")
})

test_that("an old generator is replayed from its seed, and a bad one is refused", {
  lcg <- function(...) rstream.create(kind = "lcg", ...)
  # Park and Miller's (1988) check of the minimal standard.
  minimal <- lcg(1, modulus = 2^31 - 1, multiplier = 16807)
  expect_identical(r(minimal, 10000)[10000], 1043618065 / (2^31 - 1))
  expect_identical(r(lcg(state = 3, modulus = 8, multiplier = 5, increment = 1), 3), c(0.5, 1, 6) / 8)
  expect_identical(r(lcg(1, modulus = "18446744073709551616", multiplier = "9007199254740993")), 2^-11)
  expect_refusal(lcg(1, modulus = 7), "`multiplier` must be given")
  expect_refusal(lcg(1, modulus = 8, multiplier = 6), "no factor in common")
  expect_refusal(lcg(0, modulus = 7, multiplier = 3), "that a step leaves as it is")
  expect_refusal(lcg(1, modulus = "18446744073709551617", multiplier = 3), "`modulus` must be between")
  expect_refusal(lcg(1, modulus = 2^61 - 1, multiplier = 37), "It is now \"2305843009213693952\"")
  expect_refusal(lcg(1, multiplier = 6364136223846793005), "`multiplier` must be a decimal string")
  expect_refusal(rstream.create(1, kind = "eicg", modulus = 2^31), "`modulus` must be prime")
  for (kind in c("lcg", "eicg")) expect_refusal(rstream.child(rstream.create(1, kind = kind), 1), "no child streams")
})

test_that("samples from a small modulus are uniform over its period", {
  for (stream in list(
    rstream.create(1, kind = "lcg", modulus = 1009, multiplier = 11, antithetic = TRUE),
    rstream.create(kind = "eicg", modulus = 1009, state = 1)
  )) {
    expect_identical(tabulate(rstream.sample.int(stream, 7, 1008, TRUE)), rep(144L, 7))
  }
})

test_that("a list of twisters warns of their first values, unless `warmup` was given", {
  expect_warning(rstream.list(2, 1, kind = "dcmt"), "`warmup = 1024`", class = "rstream_warning")
  expect_silent(list(rstream.list(2, 1, kind = "dcmt", warmup = 0), rstream.list(1, 1, kind = "dcmt")))
})

test_that("the mirror image of a tiny value is below 1", {
  for (incprecision in c(FALSE, TRUE)) {
    tiny <- rstream.create(
      1, kind = "lcg", modulus = "18446744073709551616", multiplier = 3, antithetic = TRUE, incprecision = incprecision
    )
    expect_identical(c(r(tiny), r(tiny, 2)[1]), rep(1 - 2^-53, 2))
  }
})
