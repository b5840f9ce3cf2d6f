karl <- new.env()
sys.source(system.file("examples", "latent-trait.R", package = "rstreamrs"), karl)

test_that("Karl et al. (2014): four streams and the integral, on every engine", {
  cluster <- local_cluster()
  engines <- list(lapply, function(...) parallel::parLapply(cluster, ...))
  if (.Platform$OS.type == "unix") engines[[3]] <- function(...) parallel::mclapply(..., mc.cores = 2)
  serial <- lapply(rstream.list(4, 123), karl$latent_trait)
  expect_lt(max(abs(Reduce(`+`, serial) / 4 - karl$published_integral)), 1e-9)
  for (engine in engines) {
    first <- unlist(engine(rstream.list(4, 123), rstream.sample))
    expect_equal(round(first, 7), karl$published_first_values)
    expect_identical(engine(rstream.list(4, 123), karl$latent_trait), serial)
  }
})

test_that("Johnson (2014): the largest mean, run 787 and run 912", {
  local_generator()
  seeds <- seedCreator(1000, 3, seed = 232323)
  means <- vapply(1:1000, function(run) {
    initPortableStreams(seeds, run)
    mean(rnorm(100))
  }, 0)
  expect_equal(round(max(means), 7), 0.2757631)

  seeds <- seedCreator(1000, 3, seed = 123456)
  initPortableStreams(seeds, 787)
  expect_identical(lapply(getState(), function(seed) as.numeric(seed[-1])), list(
    c(-491020330, 555536868, 2085569258, -2036950451, 895819634, 180773870),
    c(1300088217, -1122483900, -780413849, -2028680486, 876870054, 1794711846),
    c(-1581640375, -278790076, -24170581, 537304202, -881783055, -886305875)
  ))
  expect_equal(round(runif(4), 8), c(0.58072178, 0.74450456, 0.49674707, 0.06439554))

  initPortableStreams(seeds, 912)
  expect_equal(round(mean(rnorm(800, 14, 10.1)), 5), 14.10043)
  useStream(2)
  expect_equal(mean(rpois(800, 14)), 14.16125)
  useStream(1)
  expect_equal(round(rnorm(1, 14, 10.1), 5), 16.93997)
})

test_that("L'Ecuyer and Leydold (2005): the inventory model from seed 12345", {
  demand <- new("rstream.mrg32k3a", seed = rep(12345, 6), force.seed = TRUE)
  orders <- new("rstream.mrg32k3a")
  profit <- function(low, high) {
    stock <- high
    total <- 0
    for (wanted in qpois(rstream.sample(demand, 200), 100)) {
      sold <- min(stock, wanted)
      stock <- stock - sold
      total <- total + 2 * sold - 0.1 * stock
      if (stock < low && rstream.sample(orders) < 0.95) {
        total <- total - 10 - (high - stock)
        stock <- high
      }
    }
    total / 200
  }
  both <- function(move) lapply(list(demand, orders), move)
  interval <- function(x) as.vector(t.test(x)$conf.int)

  expect_equal(round(interval(replicate(100, profit(80, 200))), 5), c(85.23283, 85.65454))
  independent <- replicate(100, profit(80, 200) - profit(80, 198))
  expect_equal(round(interval(independent), 7), c(0.2167607, 0.9013993))
  both(rstream.reset)
  common <- replicate(100, {
    both(rstream.nextsubstream)
    first <- profit(80, 200)
    both(rstream.resetsubstream)
    first - profit(80, 198)
  })
  expect_equal(round(interval(common), 7), c(0.1941255, 0.3621145))
})
