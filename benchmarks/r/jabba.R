need("JABBA")
series <- read.csv("series.csv")
given <- eval(parse(text = readLines("settings.txt")))
run <- eval(parse(text = readLines("run.txt")))
with_year <- function(pattern) series[c("year", grep(pattern, names(series), value = TRUE))]
errors <- with_year("_se$")
input <- do.call(JABBA::build_jabba, c(given, list(
  catch = series[c("year", "catch")], cpue = with_year("^index[0-9]*$"),
  se = if (ncol(errors) > 1) errors, verbose = FALSE
)))

# Only the sampling is timed, and an effective sample size needs the draws in order.
jags <- R2jags::jags
keeping <- function(...) {
  seconds <<- cpu_seconds(sampled <<- jags(...))
  sampled
}
assignInNamespace("jags", keeping, "R2jags")
try(do.call(JABBA::fit_jabba, c(list(input, do.ppc = FALSE, verbose = FALSE), run)), silent = TRUE)
chains <- sampled$BUGSoutput$sims.array
wanted <- "^(r|K|MSY|psi|sigma2)$|^(q|tau2|BtoBmsy|HtoHmsy)(\\[|$)"
chains <- chains[, , grep(wanted, dimnames(chains)[[3]])]
write.csv(data.frame(chain = rep(seq_len(ncol(chains)), each = nrow(chains)),
                     apply(chains, 3, c), check.names = FALSE), "chains.csv", row.names = FALSE)
answer(seconds)
