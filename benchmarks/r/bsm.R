need("datalimited2", "R2jags")
series <- read.csv("series.csv")

# The package returns shuffled draws, and an effective sample size needs them in order.
jags <- R2jags::jags
keeping <- function(data, ...) {
  values <- mget(data, envir = parent.frame(), inherits = TRUE)
  sampled <<- jags(values, ...)
}
assignInNamespace("jags", keeping, "R2jags")
seconds <- cpu_seconds(
  fit <- datalimited2::bsm(series$year, series$catch, series$index, "CPUE",
                           resilience = series$resilience[1], verbose = FALSE)
)
chains <- sampled$BUGSoutput$sims.array
chains <- chains[, , dimnames(chains)[[3]] != "deviance"]
write.csv(data.frame(chain = rep(seq_len(ncol(chains)), each = nrow(chains)),
                     apply(chains, 3, c)), "chains.csv", row.names = FALSE)
answer(seconds, quantity = fit$ref_pts$param, estimate = fit$ref_pts$est)
