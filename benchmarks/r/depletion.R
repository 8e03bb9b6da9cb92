need("CatDyn")
library(CatDyn)
season <- as.CatDynData(read.csv("season.csv"), step = "week", fleet.name = "fleet",
                        coleff = 2, colcat = 3, colmbw = 4, unitseff = "days", unitscat = "kg",
                        unitsmbw = "g", nmult = "thou", season.dates = c("2000-07-31", "2000-12-04"))
variants <- read.csv("variants.csv")

# The starting values of Roa-Ureta (2023); that of the second pulse is not printed.
fit_variant <- function(model, likelihood, method) {
  pulses <- seq_len(if (model == "1P") 1 else 2)
  dispersion <- switch(likelihood, normal = 129631.53, lognormal = 1.1151548)
  start <- log(c(0.1041223, 1e5, c(60000, 10000)[pulses], 9e-5, 1.5, 0.8, dispersion))
  fit <- CatDynFit(season, p = as.numeric(length(pulses)), par = start,
                   dates = c(31, c(32, 43)[pulses], 49), distr = likelihood, method = method,
                   itnmax = 50000)
  fit$Model[[method]]$AIC
}
seconds <- cpu_seconds(aic <- mapply(fit_variant, variants$model, variants$likelihood, variants$method))
answer(seconds, aic)
