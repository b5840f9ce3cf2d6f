# Twelve simulations of the kinds that people publish, each with the number of runs that takes about half a second.
# They draw as their authors would, so most take one or a few values a call, and some hardly draw at all.

observed <- qexp(ppoints(8))
transitions <- matrix(c(0.85, 0.15, 0, 0, 0.4, 0.45, 0.1, 0.05, 0, 0, 0.9, 0.1, 0.02, 0, 0, 0.98), 4, byrow = TRUE)
states <- c("healthy", "sick", "sicker", "dead")
dimnames(transitions) <- list(states, states)

programs <- list()

programs[["Gibbs sampler"]] <- list(runs = 40, model = function(run) {
  x <- y <- total <- 0
  for (i in 1:3000) {
    x <- rgamma(1, 3, y * y + 4)
    y <- rnorm(1, 1 / (x + 1), 1 / sqrt(2 * x + 2))
    total <- total + y
  }
  total
})

programs[["Chain-binomial epidemic"]] <- list(runs = 400, model = function(run) {
  susceptible <- 990
  infected <- 10
  for (day in 1:300) {
    new <- rbinom(1, susceptible, 1 - exp(-0.3 * infected / 1000))
    infected <- infected + new - rbinom(1, infected, 0.1)
    susceptible <- susceptible - new
  }
  susceptible
})

programs[["Asian option"]] <- list(runs = 50, model = function(run) {
  steps <- matrix(rnorm(252 * 400, 0.03 / 252, 0.2 / sqrt(252)), 252)
  paths <- 100 * exp(apply(steps, 2, cumsum))
  mean(pmax(colMeans(paths) - 100, 0))
})

programs[["Gillespie's method"]] <- list(runs = 30, model = function(run) {
  changes <- rbind(c(1, 0), c(-1, 1), c(0, -1))
  x <- c(500, 500)
  time <- 0
  for (step in 1:1500) {
    rates <- c(x[1], 0.002 * prod(x), x[2])
    time <- time + rexp(1, sum(rates))
    x <- pmax(x + changes[sample(3, 1, prob = rates), ], 1)
  }
  time
})

programs[["Bootstrap-t"]] <- list(runs = 25, model = function(run) {
  pivots <- replicate(999, {
    x <- sample(observed, replace = TRUE)
    (mean(x) - 1) / sd(x)
  })
  quantile(pivots, 0.9)
})

programs[["Queue, by events"]] <- list(runs = 60, model = function(run) {
  due <- c(arrival = 0, departure = Inf)
  waiting <- area <- time <- 0
  for (event in 1:3000) {
    kind <- which.min(due)
    area <- area + waiting * (due[[kind]] - time)
    time <- due[[kind]]
    waiting <- waiting + c(1, -1)[kind]
    if (kind == 1) due[["arrival"]] <- time + rexp(1, 0.8)
    if (kind == 2 || waiting == 1) due[["departure"]] <- if (waiting > 0) time + rexp(1) else Inf
  }
  area / time
})

programs[["Microsimulation"]] <- list(runs = 12, model = function(run) {
  history <- matrix("healthy", 100, 31)
  costs <- matrix(0, 100, 31)
  for (person in 1:100) {
    for (year in 1:30) {
      chances <- transitions[history[person, year], ]
      stopifnot(abs(sum(chances) - 1) < 1e-9)
      history[person, year + 1] <- state <- sample(states, 1, prob = chances)
      costs[person, year + 1] <- ifelse(state == "dead", 0, 2000 * match(state, states)) / 1.03^year
    }
  }
  mean(rowSums(costs))
})

programs[["Metropolis sampler"]] <- list(runs = 25, model = function(run) {
  design <- outer(1:100, 1:8, function(i, j) sin(i * j))
  density <- function(beta) sum(dbinom(1:100 %% 2, 1, plogis(design %*% beta), log = TRUE), dnorm(beta, log = TRUE))
  beta <- numeric(8)
  current <- density(beta)
  for (i in 1:1000) {
    proposal <- beta + rnorm(8, 0, 0.2)
    proposed <- density(proposal)
    if (log(runif(1)) < proposed - current) list2env(list(beta = proposal, current = proposed), environment())
  }
  beta[1]
})

programs[["Permutation test"]] <- list(runs = 10, model = function(run) {
  y <- rnorm(14)
  group <- rep(1:2, 7)
  statistic <- function(group) diff(tapply(y, group, mean))
  mean(replicate(499, statistic(sample(group))) >= c(statistic(group)))
})

programs[["Power by t.test()"]] <- list(runs = 3000, model = function(run) t.test(rnorm(45), rnorm(45, 0.5))$p.value)

programs[["Power by glm()"]] <- list(runs = 200, model = function(run) {
  x <- rnorm(200)
  y <- rbinom(200, 1, plogis(0.4 * x))
  coef(summary(glm(y ~ x, binomial)))[2, 4]
})

# The simulated p-value draws its uniforms in C, as a compiled particle filter does.
programs[["Compiled code"]] <- list(runs = 60, model = function(run) {
  mean(chisq.test(matrix(c(3, 1, 4, 1, 5, 9, 2, 6, 5), 3), simulate.p.value = TRUE, B = 2e4)$p.value)
})
