need("TropFishR", "GA")
table <- read.csv("lengths.csv", check.names = FALSE)
at <- read.csv("settings.csv")
samples <- structure(
  list(midLengths = table[[1]], dates = as.Date(names(table)[-1]), catch = as.matrix(table[-1])),
  class = "lfq"
)
ends <- function(i) list(Linf = at$linf[i], K = at$k[i], t_anchor = i - 1, C = i - 1, ts = i - 1)
seconds <- cpu_seconds(best <- TropFishR::ELEFAN_GA(
  samples, seasonalised = at$seasonal[1] == 1, low_par = ends(1), up_par = ends(2),
  MA = at$window[1], monitor = FALSE, plot = FALSE, plot.score = FALSE, seed = 1
))
answer(seconds, rn = best$Rn_max)
