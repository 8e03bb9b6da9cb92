need("datalimited2")
series <- read.csv("series.csv")

# Keep the work in this process, where its CPU time is counted.
assignInNamespace("registerDoParallel", function(...) foreach::registerDoSEQ(), "doParallel")
seconds <- cpu_seconds(
  fit <- datalimited2::cmsy2(series$year, series$catch, resilience = series$resilience[1],
                             verbose = FALSE)
)
answer(seconds, quantity = fit$ref_pts$param, estimate = fit$ref_pts$est)
