need("LIME", "TMB")
at <- with(read.csv("settings.csv"), as.list(setNames(suppressWarnings(as.numeric(value)), setting)))
series <- read.csv("series.csv")
counts <- as.matrix(read.csv("lengths.csv", check.names = FALSE))
rownames(counts) <- series$year
life <- LIME::create_lh_list(
  vbk = at$k, linf = at$linf, t0 = at$t0, lwa = at$weight_a, lwb = at$weight_b, M = at$M_per_year,
  S50 = at$start_S50, S95 = at$start_S95, M50 = at$maturity_l50, M95 = at$maturity_l95,
  binwidth = at$bin_width, CVlen = at$cv_length, SigmaC = at$sigma_catch, SigmaI = at$sigma_index,
  R0 = at$start_R0, h = at$steepness, qcoef = at$start_q
)
as_row <- function(values) matrix(ifelse(is.na(values), -1, values), 1, dimnames = list(NULL, series$year))
input <- LIME::create_inputs(life, list(
  years = series$year, LF = counts, neff_ft = as_row(rowSums(counts)),
  C_ft = as_row(series$catch), I_ft = as_row(series$index)
))
tmb <- LIME::format_input(
  input, "Index_Catch_LC", Fpen = 1, SigRpen = 1, SigRprior = c(0.737, 0.3), LFdist = 1, C_type = 2,
  est_more = FALSE, fix_more = FALSE, est_F_ft = TRUE, f_startval_ft = NULL, rdev_startval_t = NULL,
  est_selex_f = TRUE, vals_selex_ft = matrix(-1, 1, length(input$highs)), est_rdev_t = TRUE,
  mirror = NULL, est_totalF = FALSE, prop_f = 1
)

# One search and the standard errors, without the package's restarts and polishing.
seconds <- cpu_seconds({
  model <- TMB::MakeADFun(tmb$Data, tmb$Parameters, tmb$Map, random = tmb$Random, DLL = "LIME",
                          inner.control = list(maxit = 1000), silent = TRUE)
  best <- nlminb(model$par, model$fn, model$gr, control = list(eval.max = 1e4, iter.max = 1e4))
  TMB::sdreport(model)
})
answer(seconds, spawners = model$report(model$env$last.par.best)$SB_t)
